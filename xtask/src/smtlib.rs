//! Just enough SMT-LIB to rewrite scripts for other solvers. It shares no code with the solver's
//! parser, so that a misreading there cannot hide in a cross-check.

use std::ops::Range;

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

/// `text` with the literal `2.` as `2.0` and the logic `QF_NLR` as `QF_NRA`; `None` if it has neither.
pub(crate) fn respell(text: &str) -> Option<String> {
    let (mut result, mut copied) = (String::new(), 0);
    for token in tokens(text) {
        let word = &text[token.clone()];
        let replacement = match word.strip_suffix('.') {
            Some(digits) if !digits.is_empty() && digits.bytes().all(|b| b.is_ascii_digit()) => {
                format!("{word}0")
            }
            _ if word == "QF_NLR" => "QF_NRA".to_owned(),
            _ => continue,
        };
        result.extend([&text[copied..token.start], &replacement]);
        copied = token.end;
    }
    (copied > 0).then(|| result + &text[copied..])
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
        assert_eq!(respell("(assert (< x 2.0)) ; in 1991."), None);
    }
}
