//! Judges a list of boxes: no solution is lost, none is doubled, and none is invented.

use super::report::{Report, Root};
use super::{Judged, Outcome, Referee, fault};
use crate::answer::Verdict;
use crate::fuzz::case::{Case, Known};
use crate::fuzz::oracle::Point;
use crate::fuzz::script::{INTEGERS, constants};

impl Referee<'_> {
    pub(super) fn roots(&mut self, case: &Case, shards: u32) -> Judged<Outcome> {
        let (formula, text) = (case.script.conjunction(), case.script.minibex());
        if !constants().any(|name| formula.mentions(name)) {
            return Ok(Outcome::Unknown("no variable".into()));
        }
        let mut output = String::new();
        for index in 1..=shards {
            let mut arguments = [case.options(), vec!["--json".into(), self.timeout()]].concat();
            arguments.extend((shards > 1).then(|| format!("--shard={index}/{shards}")));
            output += &self.run(&arguments, &text, &[0])?.stdout;
        }
        if shards > 1 {
            output = self.run(&["merge".into()], &output, &[0])?.stdout;
        }
        let report = Report::read(&output)?;
        let Some(roots) = &report.roots else { return Ok(report.unknown()) };
        let boxes: Vec<(&Root, Point)> = roots.iter().map(|root| (root, root.ranges())).collect();

        let is_complete = case.known == Known::Solutions;
        let is_solution = |point: &&Point| case.at(point).holds(&formula).unwrap_or(is_complete);
        let solutions: Vec<&Point> = case.points.iter().filter(is_solution).collect();
        for solution in &solutions {
            let holders: Vec<_> = boxes.iter().filter(|entry| meets(&entry.1, solution)).collect();
            if holders.is_empty() || report.verdict == Verdict::Unsat {
                return fault("a lost root", solution);
            }
            if holders.iter().filter(|entry| entry.0.kind == "unique").count() > 1 {
                return fault("a doubled root", solution);
            }
        }
        for (root, ranges) in boxes.iter().filter(|entry| entry.0.proved) {
            let held: Vec<_> = solutions.iter().filter(|point| meets(ranges, point)).collect();
            let differs =
                |point: &Point| ranges.0.iter().any(|x| point.get(x.0) != held[0].get(x.0));
            if root.kind == "unique" && held.iter().any(|point| differs(point)) {
                return fault("two roots in a unique box", ranges);
            }
            let tested = if root.kind == "inner" { middle(ranges) } else { ranges.clone() };
            if (is_complete && held.is_empty()) || case.at(&tested).holds(&formula) == Some(false) {
                return fault("a proved box without its solution", ranges);
            }
        }
        Ok(match report.verdict {
            Verdict::Sat if is_complete && solutions.is_empty() => return fault("a wrong sat", ""),
            _ if report.reason.is_some() => report.unknown(),
            _ if !is_complete => Outcome::Unconfirmed,
            _ if roots.iter().any(|root| !root.proved) => Outcome::Unknown("unproved boxes".into()),
            Verdict::Unsat => Outcome::Unsat,
            _ => Outcome::Sat,
        })
    }
}

fn meets(ranges: &Point, point: &Point) -> bool {
    ranges.0.iter().all(|(name, range)| point.get(name).is_none_or(|value| value.meets(range)))
}

/// A range of a few doubles stays, since it may stand for a fixed value that is no double.
fn middle(ranges: &Point) -> Point {
    let mut point = ranges.clone();
    for (_, range) in point.0.iter_mut().filter(|entry| !INTEGERS.contains(&entry.0)) {
        if range.lower.to_f64().next_up().next_up().next_up() < range.upper.to_f64() {
            *range = range.lower.midpoint(&range.upper).into();
        }
    }
    point
}
