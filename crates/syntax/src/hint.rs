//! Messages that name the likely cause of a mistake, and its mend.

use crate::{Error, ErrorKind, Position};

/// Characters of the input that a message repeats.
const QUOTED_LENGTH: usize = 60;

pub(crate) const DECIMAL_COMMA: &str = "a number takes a decimal point, not a comma: write 1.5";

/// A piece of the input, shortened and without control characters, to put in a message.
pub(crate) fn quote(text: &str) -> String {
    let mut chars = text.chars().map(|c| if c.is_control() { ' ' } else { c });
    let shown: String = chars.by_ref().take(QUOTED_LENGTH).collect();
    format!("`{shown}{}`", if chars.next().is_some() { "..." } else { "" })
}

/// The error for a `what` that is not among `known`, with the closest one if any is close.
pub(crate) fn unknown<'a>(
    what: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
    at: Position,
) -> Error {
    let hint = closest(name, known).map(|near| format!("; did you mean {}?", quote(near)));
    at.error(ErrorKind::Name, format!("unknown {what} {}{}", quote(name), hint.unwrap_or_default()))
}

pub(crate) fn closest<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > QUOTED_LENGTH {
        return None;
    }
    let (lowercase, tolerance) = (name.to_lowercase(), name.len().div_ceil(4).min(name.len() / 2));
    let similar = known.into_iter().filter(|other| other.len().abs_diff(name.len()) <= tolerance);
    let ranked =
        similar.map(|other| (strsim::osa_distance(&lowercase, &other.to_lowercase()), other));
    ranked.min().filter(|&(distance, _)| distance <= tolerance).map(|(_, other)| other)
}

/// The error for a character that starts no token.
pub(crate) fn stray(character: char, at: Position) -> Error {
    let cause = match character {
        '\u{2212}' | '\u{2010}'..='\u{2015}' => ": it is a Unicode minus or dash; type `-`",
        '\u{201c}'..='\u{201f}' | '«' | '»' => ": it is a curly quote; type `\"`",
        '\u{2018}'..='\u{201b}' | '\u{2032}' => ": it is a curly quote; type `'`",
        '×' | '·' | '\u{22c5}' | '\u{2217}' => ": type `*` for a product",
        '÷' => ": type `/` for a quotient",
        '≤' => ": type `<=`",
        '≥' => ": type `>=`",
        '²' | '³' => ": type `^` for a power",
        'π' => ": type `pi`",
        '∞' => ": type `oo`",
        '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}' => ": it is invisible; delete it",
        c if c.is_whitespace() => ": it is a special space; type an ordinary one",
        c if c.is_control() => ": the input does not look like text",
        c if c.is_alphabetic() => ": names are ASCII, unless SMT-LIB's |bars| quote them",
        _ => "",
    };
    let shown = match character {
        c if c.is_ascii_graphic() => format!("`{c}`"),
        c => format!("U+{:04X}", u32::from(c)),
    };
    at.error(ErrorKind::Syntax, format!("unexpected character {shown}{cause}"))
}
