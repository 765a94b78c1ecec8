//! Tables for the terminal that can be pasted into the docs.

/// `lines` in aligned Markdown. The first is the header, and all have its length.
pub(crate) fn markdown(lines: &[Vec<String>]) -> String {
    let widths: Vec<usize> = (0..lines[0].len())
        .map(|column| lines.iter().map(|line| line[column].len()).max().unwrap_or(0))
        .collect();
    let rule: Vec<_> = widths.iter().map(|&width| "-".repeat(width)).collect();
    let format_line = |line: &Vec<String>| {
        let cells = line.iter().zip(&widths).map(|(cell, &width)| format!("| {cell:width$} "));
        cells.collect::<String>() + "|\n"
    };
    [&lines[0], &rule].into_iter().chain(&lines[1..]).map(format_line).collect()
}
