//! One generated problem, with what its construction tells about the answer.

use boxwood_num::Rational;

use super::oracle::{Evaluator, Point};
use super::script::{Command, Script, Term};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Task {
    /// Each check of the script, and with `cores` the core after each `unsat`.
    Decide {
        cores: bool,
    },
    /// All solutions, from this many shards.
    Roots {
        shards: u32,
    },
    Eliminate,
    Linearize,
}

/// What holds by construction. Any edit of the script voids it.
#[derive(Clone, PartialEq)]
pub(super) enum Known {
    Nothing,
    Sat,
    Unsat,
    Optimum(Rational),
    /// Every solution is among the points, and so is no other point that the oracle cannot refute.
    Solutions,
}

#[derive(Clone)]
pub(super) struct Case {
    pub(super) script: Script,
    pub(super) task: Task,
    /// Points that may be solutions. The oracle finds out, so they serve for an edited script too.
    pub(super) points: Vec<Point>,
    pub(super) known: Known,
    /// Whether a division by zero has no value.
    pub(super) is_division_partial: bool,
    /// Options that `boxwood check` needs too.
    pub(super) meaning: Vec<String>,
    pub(super) search: Vec<String>,
    /// Whether it is the certificate that is judged, in place of the answer.
    pub(super) is_certified: bool,
}

impl Case {
    pub(super) fn new(commands: Vec<Command>, points: Vec<Point>) -> Self {
        Self {
            script: Script(commands),
            task: Task::Decide { cores: false },
            points,
            known: Known::Nothing,
            is_division_partial: false,
            meaning: Vec::new(),
            search: Vec::new(),
            is_certified: false,
        }
    }

    pub(super) fn at<'a>(&self, point: &'a Point) -> Evaluator<'a> {
        Evaluator::new(point, self.is_division_partial)
    }

    /// The points at which the formula is certainly true.
    pub(super) fn witnesses<'a>(&'a self, formula: &'a Term) -> impl Iterator<Item = &'a Point> {
        self.points.iter().filter(|point| self.at(point).holds(formula) == Some(true))
    }

    pub(super) fn meaning(&self) -> Vec<String> {
        let division = self.is_division_partial.then(|| "--division-by-zero=undefined".into());
        self.meaning.iter().cloned().chain(division).collect()
    }

    pub(super) fn options(&self) -> Vec<String> {
        [self.meaning(), self.search.clone()].concat()
    }

    /// The input, with its file extension and the mark that starts a comment.
    pub(super) fn text(&self) -> (String, &'static str, &'static str) {
        match self.task {
            Task::Roots { .. } => (self.script.minibex(), "mbx", "//"),
            task => (self.script.text(task == Task::Decide { cores: true }), "smt2", ";"),
        }
    }
}
