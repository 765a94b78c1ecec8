//! All solutions of a system, as text and as JSON.

use boxwood::expr::Terms;
use boxwood::icp::{BoxKind, ExactValue, SolutionBox, Solutions};
use boxwood::{Algebraic, Budget, Rational, Sort, Var};
use serde_json::{Map, Value as Json, json};

use super::plain::range;
use super::{printable_bounds, smtlib};

/// The longest exact value that is printed as text. The JSON report has them all.
const MAX_CLOSED_FORM: usize = 60;
const BOX_KINDS: [(BoxKind, &str); 5] = [
    (BoxKind::Unique, "unique"),
    (BoxKind::Cluster, "cluster"),
    (BoxKind::Inner, "inner"),
    (BoxKind::Boundary, "boundary"),
    (BoxKind::Pending, "pending"),
];

fn box_kind_name(kind: BoxKind) -> &'static str {
    BOX_KINDS.iter().find(|(known, _)| *known == kind).map_or("other", |(_, name)| name)
}

/// The variables to print, with their positions in a box.
fn shown(variables: &[Var], solutions: &Solutions) -> Vec<(usize, Var)> {
    match solutions.projection() {
        Some(chosen) => chosen.iter().map(|&at| (at, variables[at])).collect(),
        None => variables.iter().copied().enumerate().collect(),
    }
}

pub(super) fn lines(
    terms: &Terms,
    variables: &[Var],
    solutions: &Solutions,
    lists_all: bool,
) -> Vec<String> {
    let (mut lines, shown) = (vec![summary(solutions)], shown(variables, solutions));
    let pieces = solutions.boxes().iter().filter(|found| found.parameters().is_some()).count();
    if pieces > 0 {
        lines.push(format!(
            "pieces: {pieces} boundary boxes are proved to hold part of a curve or surface"
        ));
    }
    lines.extend(solutions.shortfall().map(|shortfall| format!("incomplete: {shortfall}")));
    let is_listed = |found: &&SolutionBox| {
        lists_all || matches!(found.kind(), BoxKind::Unique | BoxKind::Cluster)
    };
    for (number, found) in (1..).zip(solutions.boxes().iter().filter(is_listed)) {
        lines.push(format!("box {number}: {}", box_kind_name(found.kind())));
        let mut values = Vec::new();
        for &(at, var) in &shown {
            let (name, text) = (terms.name(var), range(found.bounds()[at]));
            let exact = found.exact(at).filter(|_| !text.starts_with('='));
            values.extend(exact.and_then(closed_form).map(|value| format!("{name} = {value}")));
            lines.push(format!("  {name} {text}"));
        }
        if !values.is_empty() {
            lines.push(format!("  exactly: {}", values.join(", ")));
        }
        if let Some(parameters) = found.parameters() {
            lines.push(format!(
                "  one solution for each: {}",
                names(terms, variables, parameters).join(", ")
            ));
        }
    }
    lines
}

fn names<'t>(terms: &'t Terms, variables: &[Var], positions: &[usize]) -> Vec<&'t str> {
    positions.iter().map(|&at| terms.name(variables[at])).collect()
}

/// A number in the notation of Minibex, if it is short.
fn closed_form(value: &ExactValue) -> Option<String> {
    let text = match (value.to_rational(), value.polynomial().coefficients()) {
        (Some(rational), _) => rational.to_string(),
        (None, [c, b, a]) => {
            let centre = Rational::new(-b, a + a);
            let radicand = centre.pow(2) - Rational::new(c.clone(), a.clone());
            match (centre.is_zero(), value.root_index() == 1) {
                (true, true) => format!("-sqrt({radicand})"),
                (true, false) => format!("sqrt({radicand})"),
                (false, true) => format!("{centre} - sqrt({radicand})"),
                (false, false) => format!("{centre} + sqrt({radicand})"),
            }
        }
        _ => {
            let polynomial = value.polynomial().to_sparse(Var::new(0));
            format!("root {} of {}", value.root_index(), polynomial.display_with(|_| "t"))
        }
    };
    (text.len() <= MAX_CLOSED_FORM).then_some(text)
}

fn summary(solutions: &Solutions) -> String {
    let count = |kind| solutions.boxes().iter().filter(|found| found.kind() == kind).count();
    let present = BOX_KINDS.iter().filter(|&&(kind, _)| count(kind) > 0);
    let counts: Vec<_> = present.map(|&(kind, name)| format!("{} {name}", count(kind))).collect();
    format!("boxes: {}", if counts.is_empty() { "none".into() } else { counts.join(", ") })
}

pub(super) fn add_json(json: &mut Json, terms: &Terms, variables: &[Var], solutions: &Solutions) {
    let shown = shown(variables, solutions);
    let root = |found: &SolutionBox| {
        let mut root = root(terms, &shown, found);
        if let Some(parameters) = found.parameters() {
            root["parameters"] = names(terms, variables, parameters).into();
        }
        root
    };
    json["roots"] = solutions.boxes().iter().map(root).collect();
    json["complete"] = solutions.stopped().is_none().into();
    if let Some(shortfall) = solutions.shortfall() {
        json["shortfall"] = shortfall.to_string().into();
    }
}

fn root(terms: &Terms, shown: &[(usize, Var)], found: &SolutionBox) -> Json {
    let range = |&(at, var): &(usize, Var)| {
        (terms.name(var).into(), json!(printable_bounds(found.bounds()[at])))
    };
    let exact = |&(at, var): &(usize, Var)| {
        Some((
            terms.name(var).into(),
            smtlib::exact(&algebraic(found.exact(at)?)?, Sort::Real).into(),
        ))
    };
    let mut root = json!({
        "box": shown.iter().map(range).collect::<Map<_, _>>(),
        "proved": matches!(found.kind(), BoxKind::Unique | BoxKind::Inner),
        "kind": box_kind_name(found.kind()),
    });
    let values: Map<_, _> = shown.iter().filter_map(exact).collect();
    if !values.is_empty() {
        root["exact"] = values.into();
    }
    root
}

fn algebraic(value: &ExactValue) -> Option<Algebraic> {
    value.to_rational().map(Algebraic::from).or_else(|| {
        let roots = Algebraic::roots(value.polynomial(), &Budget::unlimited()).ok()?;
        roots.into_iter().nth(value.root_index() - 1)
    })
}
