//! All solutions of a system, as text and as JSON.

use boxwood::Var;
use boxwood::expr::Terms;
use boxwood::icp::{BoxKind, SolutionBox, Solutions};
use serde_json::{Map, Value as Json, json};

use super::plain::range;
use super::printable_bounds;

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

pub(super) fn lines(
    terms: &Terms,
    variables: &[Var],
    solutions: &Solutions,
    lists_all: bool,
) -> Vec<String> {
    let mut lines = vec![summary(solutions)];
    let is_listed = |found: &&SolutionBox| {
        lists_all || matches!(found.kind(), BoxKind::Unique | BoxKind::Cluster)
    };
    for (number, found) in (1..).zip(solutions.boxes().iter().filter(is_listed)) {
        lines.push(format!("box {number}: {}", box_kind_name(found.kind())));
        let ranges = variables.iter().zip(found.bounds());
        lines.extend(
            ranges.map(|(&var, &bounds)| format!("  {} {}", terms.name(var), range(bounds))),
        );
    }
    lines
}

fn summary(solutions: &Solutions) -> String {
    let count = |kind| solutions.boxes().iter().filter(|found| found.kind() == kind).count();
    let present = BOX_KINDS.iter().filter(|&&(kind, _)| count(kind) > 0);
    let counts: Vec<_> = present.map(|&(kind, name)| format!("{} {name}", count(kind))).collect();
    format!("boxes: {}", if counts.is_empty() { "none".into() } else { counts.join(", ") })
}

pub(super) fn add_json(json: &mut Json, terms: &Terms, variables: &[Var], solutions: &Solutions) {
    json["roots"] = solutions.boxes().iter().map(|found| root(terms, variables, found)).collect();
    json["complete"] = solutions.stopped().is_none().into();
}

fn root(terms: &Terms, variables: &[Var], found: &SolutionBox) -> Json {
    let range = |(&var, &bounds)| (terms.name(var).into(), json!(printable_bounds(bounds)));
    json!({
        "box": variables.iter().zip(found.bounds()).map(range).collect::<Map<_, _>>(),
        "proved": matches!(found.kind(), BoxKind::Unique | BoxKind::Inner),
        "kind": box_kind_name(found.kind()),
    })
}
