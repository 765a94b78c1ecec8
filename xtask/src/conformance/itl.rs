//! Reads ITL, whose statements are `operation operand... = result...;` inside `testcase NAME { }`.

use anyhow::{Context, Result};
use boxwood_interval::Interval;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Value {
    Interval(Interval),
    Number(f64),
    Boolean(bool),
}

pub(super) struct Vector {
    pub(super) operation: String,
    pub(super) operands: Vec<Value>,
    pub(super) expected: Vec<Value>,
}

/// Each statement, on one line and without comments, with the number of its first line.
pub(super) fn statements(text: &str) -> Vec<(usize, String)> {
    let (mut found, mut statement) = (Vec::new(), String::new());
    let (mut line, mut first_line, mut rest) = (1, 1, text);
    while let Some(character) = rest.chars().next() {
        let through = |end: &str| rest.find(end).map_or(rest.len(), |at| at + end.len());
        let mut length = character.len_utf8();
        match character {
            '/' if rest.starts_with("/*") => length = through("*/"),
            '/' if rest.starts_with("//") => length = through("\n"),
            '{' | '}' => statement.clear(),
            ';' => found.push((first_line, std::mem::take(&mut statement))),
            _ if statement.is_empty() && character.is_whitespace() => {}
            _ => {
                first_line = if statement.is_empty() { line } else { first_line };
                statement.push(if character.is_whitespace() { ' ' } else { character });
            }
        }
        line += rest[..length].matches('\n').count();
        rest = &rest[length..];
    }
    found
}

pub(super) fn is_decorated(statement: &str) -> bool {
    statement.contains("]_") || statement.contains("[nai]")
}

impl Vector {
    pub(super) fn parse(statement: &str) -> Result<Self> {
        let (call, results) = statement.split_once('=').context("expected `=`")?;
        let (operation, operands) = call.split_once(' ').context("expected operands")?;
        // Exceptions belong to decorated arithmetic.
        let results = results.split("signal").next().unwrap_or(results);
        Ok(Self {
            operation: operation.to_owned(),
            operands: values(operands)?,
            expected: values(results)?,
        })
    }
}

fn values(text: &str) -> Result<Vec<Value>> {
    let (mut values, mut rest) = (Vec::new(), text.trim());
    while !rest.is_empty() {
        let end =
            if rest.starts_with('[') { rest.find(']').map(|at| at + 1) } else { rest.find(' ') };
        let (token, following) = rest.split_at(end.unwrap_or(rest.len()));
        values.push(value(token).with_context(|| format!("cannot read `{token}`"))?);
        rest = following.trim_start();
    }
    Ok(values)
}

fn value(token: &str) -> Result<Value> {
    let Some(inside) = token.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) else {
        return token.parse().map(Value::Boolean).or_else(|_| number(token).map(Value::Number));
    };
    Ok(Value::Interval(match inside.split_once(',') {
        Some((lo, hi)) => Interval::new(number(lo.trim())?, number(hi.trim())?),
        None => token.parse()?,
    }))
}

/// The vectors were computed with each literal rounded to the nearest float.
fn number(text: &str) -> Result<f64> {
    text.parse().ok().or_else(|| hexadecimal(&text.to_ascii_lowercase())).context("not a number")
}

fn hexadecimal(text: &str) -> Option<f64> {
    let (sign, unsigned) = text.split_once("0x")?;
    let (mantissa, exponent) = unsigned.split_once('p').unwrap_or((unsigned, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let digits = u128::from_str_radix(&format!("{whole}{fraction}"), 16).ok()?;
    let exponent = i32::from(exponent.parse::<i16>().ok()?) - 4 * fraction.len() as i32;
    let unit: f64 = format!("{sign}1").parse().ok()?;
    // In two steps, since the whole power of two may be out of range.
    Some(unit * digits as f64 * 2_f64.powi(exponent / 2) * 2_f64.powi(exponent - exponent / 2))
}
