//! Just enough SMT-LIB to rewrite scripts for other solvers. It shares no code with the solver's
//! parser, so that a misreading there cannot hide in a cross-check.

use std::ops::Range;

/// The largest power that is written out as a product.
const MAX_FACTORS: usize = 200;

/// The positions of the parentheses, literals and symbols of `text`, without comments.
pub(crate) fn tokens(text: &str) -> impl Iterator<Item = Range<usize>> {
    let bytes = text.as_bytes();
    let find = |from: usize, stop: &dyn Fn(u8) -> bool| {
        (from..bytes.len()).find(|&i| stop(bytes[i])).unwrap_or(bytes.len())
    };
    let mut end = 0;
    std::iter::from_fn(move || {
        loop {
            let start = find(end, &|byte| !byte.is_ascii_whitespace());
            end = match *bytes.get(start)? {
                b';' => find(start, &|byte| byte == b'\n'),
                b'(' | b')' => start + 1,
                quote @ (b'|' | b'"') => bytes.len().min(find(start + 1, &|b| b == quote) + 1),
                _ => find(start, &|b| b.is_ascii_whitespace() || b"();|\"".contains(&b)),
            };
            if bytes[start] != b';' {
                return Some(start..end);
            }
        }
    })
}

/// The text of each top-level command.
pub(crate) fn commands(text: &str) -> impl Iterator<Item = &str> {
    let (mut depth, mut start) = (0usize, 0);
    tokens(text).filter_map(move |token| {
        match &text[token.clone()] {
            "(" if depth == 0 => (depth, start) = (1, token.start),
            "(" => depth += 1,
            ")" if depth > 0 => {
                depth -= 1;
                return (depth == 0).then(|| &text[start..token.end]);
            }
            _ => {}
        }
        None
    })
}

/// The tokens of `command` other than parentheses.
pub(crate) fn words(command: &str) -> impl Iterator<Item = &str> {
    tokens(command).map(|token| &command[token]).filter(|word| !matches!(*word, "(" | ")"))
}

pub(crate) fn is_check(command: &str) -> bool {
    matches!(words(command).next(), Some("check-sat" | "check-sat-assuming"))
}

/// `text` in the standard's spellings, which Yices and cvc5 insist on; `None` if it is so already.
pub(crate) fn respell(text: &str) -> Option<String> {
    let spans: Vec<Range<usize>> = tokens(text).collect();
    let word = |place: usize| spans.get(place).map_or("", |span| &text[span.clone()]);
    let mut edits: Vec<Option<String>> = (0..spans.len()).map(|i| respell_word(word(i))).collect();
    let mut open = Vec::new();
    for place in 0..spans.len() {
        match word(place) {
            "(" => open.push(place),
            ")" => {
                // A whole power becomes a product.
                let Some(start) = open.pop().filter(|start| word(start + 1) == "^") else {
                    continue;
                };
                let exponent = word(place - 1).trim_end_matches(".0").trim_end_matches('.');
                if let Ok(count @ 1..=MAX_FACTORS) = exponent.parse() {
                    edits[start + 1] = Some("let ((|the base|".into());
                    edits[place - 1] = Some(format!(")) (* 1{})", " |the base|".repeat(count)));
                }
            }
            _ => {}
        }
    }
    let (mut result, mut copied) = (String::new(), 0);
    for (span, edit) in spans.iter().zip(&edits) {
        if let Some(replacement) = edit {
            result.extend([&text[copied..span.start], replacement]);
            copied = span.end;
        }
    }
    (copied > 0).then(|| result + &text[copied..])
}

fn respell_word(word: &str) -> Option<String> {
    let unsigned = word.strip_prefix('-').unwrap_or(word);
    let is_number = unsigned.starts_with(|c: char| c.is_ascii_digit())
        && unsigned.bytes().all(|byte| byte.is_ascii_digit() || byte == b'.');
    let zero = if word.ends_with('.') { "0" } else { "" };
    match word {
        "QF_NLR" => Some("QF_NRA".into()),
        "atan" | "asin" | "acos" => Some(format!("arc{}", &word[1..])),
        _ if is_number && unsigned != word => Some(format!("(- {unsigned}{zero})")),
        _ if is_number && !zero.is_empty() => Some(format!("{word}{zero}")),
        _ => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quoted_text_and_comments_hold_no_commands() {
        let text = "(set-info :source |a ) ; b|) ; (check-sat)\n(echo \"(\"\"\")(check-sat)";
        let found: Vec<_> = commands(text).collect();
        assert_eq!(found, ["(set-info :source |a ) ; b|)", "(echo \"(\"\"\")", "(check-sat)"]);
    }

    #[test]
    fn respelling_touches_whole_tokens_only() {
        let respelled = respell("(set-logic QF_NLR)(assert (< x2. 2. |3.| 4.5))");
        assert_eq!(respelled.unwrap(), "(set-logic QF_NRA)(assert (< x2. 2.0 |3.| 4.5))");
        let product = "(let ((|the base| (arctan (- 1.0)) )) (* 1 |the base| |the base|))";
        assert_eq!(respell("(^ (atan -1.) 2.0)").unwrap(), product);
        assert_eq!(respell("(assert (< x 2.0)) ; in 1991."), None);
    }
}
