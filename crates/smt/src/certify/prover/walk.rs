//! The depth-first walk of a search over boxes. It can stop at any box and go on later.
//!
//! The tree is cut down as it is built. A move is kept only if a later one reads a variable that it
//! narrowed, and a split only if both sides read its variable.

use boxwood_budget::Exhausted;
use boxwood_certificate::internal::Enclosure;

use super::Float;
use super::boxes::Search;
use super::facts::Move;
use super::narrowing::{Made, Narrowing};

/// Splits on one path.
const MAX_DEPTH: usize = 400;

/// A refutation of a box, last move first, and the slots that it reads.
struct Tree {
    moves: Vec<Move>,
    reads: Vec<bool>,
}

/// A box that was narrowed and then split.
struct Fork {
    made: Vec<Made>,
    slot: usize,
    point: f64,
    above: Vec<Float>,
    below: Option<Tree>,
}

enum Progress {
    /// The box to look at next.
    Open(Vec<Float>),
    Refuted(Tree),
    /// A box can be neither refuted nor split.
    Stuck,
}

struct Walk {
    splits_by_curvature: bool,
    path: Vec<Fork>,
    progress: Progress,
    work: u64,
}

/// Two walks with equal shares of work. Splitting by curvature is far better where terms cancel, and
/// splitting by slopes near a singularity.
pub(super) struct Race([Walk; 2]);

impl Tree {
    fn prepend(&mut self, step: Move, search: &Search<'_>) {
        let conditions = match &step {
            Move::Contract(condition) | Move::Series(condition, ..) => vec![*condition],
            Move::Combine(weights, _) | Move::Expand(weights, ..) => {
                weights.iter().map(|weight| weight.0).collect()
            }
            Move::Split(..) | Move::Close => Vec::new(),
        };
        for &slot in conditions.into_iter().flat_map(|condition| &search.reads[condition]) {
            self.reads[slot] = true;
        }
        self.moves.push(step);
    }

    fn prepend_needed(&mut self, made: Vec<Made>, search: &Search<'_>) {
        for (step, narrowed) in made.into_iter().rev() {
            if narrowed.iter().any(|&slot| self.reads[slot]) {
                self.prepend(step, search);
            }
        }
    }
}

impl Race {
    /// Walks that start from the whole space.
    pub(super) fn new(slots: usize) -> Self {
        Self([false, true].map(|splits_by_curvature| {
            let progress = Progress::Open(vec![Float::entire(); slots]);
            Walk { splits_by_curvature, path: Vec::new(), progress, work: 0 }
        }))
    }

    /// The moves that refute the conditions, which must be the same in every call.
    pub(super) fn run(&mut self, search: &Search<'_>) -> Result<Option<Vec<Move>>, Exhausted> {
        loop {
            let turn = usize::from(self.0[1].work < self.0[0].work);
            let walk = &mut self.0[turn];
            let start = search.budget.spent();
            walk.progress = match &walk.progress {
                Progress::Open(ranges) => walk.visit(ranges.clone(), search)?,
                Progress::Refuted(tree) => {
                    search.budget.record(10 * tree.moves.len() as u64);
                    return Ok(Some(tree.moves.iter().rev().cloned().collect()));
                }
                Progress::Stuck => return Ok(None),
            };
            // A walk that has ended keeps its turn.
            if let Progress::Open(_) = walk.progress {
                walk.work += search.budget.spent() - start;
            }
        }
    }
}

impl Walk {
    /// Changes nothing if the budget runs out.
    fn visit(&mut self, ranges: Vec<Float>, search: &Search<'_>) -> Result<Progress, Exhausted> {
        let mut narrowing = Narrowing::new(ranges);
        let last = search.narrow(&mut narrowing)?;
        let Narrowing { mut ranges, made, blame } = narrowing;
        if let Some(last) = last {
            let mut tree = Tree { moves: vec![Move::Close], reads: vec![false; ranges.len()] };
            tree.prepend(last, search);
            tree.prepend_needed(made, search);
            return Ok(self.ascend(tree, search));
        }
        let blame = blame.filter(|_| self.splits_by_curvature);
        let split = search.choose_split(&ranges, blame, self.path.len())?;
        let Some((slot, point)) = split.filter(|_| self.path.len() < MAX_DEPTH) else {
            self.path.clear();
            return Ok(Progress::Stuck);
        };
        let mut above = ranges.clone();
        [ranges[slot], above[slot]] = ranges[slot].split(&Float(point.into()));
        self.path.push(Fork { made, slot, point, above, below: None });
        Ok(Progress::Open(ranges))
    }

    /// Goes up from a refuted box to the first fork with a side left.
    fn ascend(&mut self, mut tree: Tree, search: &Search<'_>) -> Progress {
        while let Some(mut fork) = self.path.pop() {
            if tree.reads[fork.slot] {
                let Some(below) = fork.below else {
                    let above = std::mem::take(&mut fork.above);
                    self.path.push(Fork { below: Some(tree), ..fork });
                    return Progress::Open(above);
                };
                tree.moves.extend(below.moves);
                tree.moves.push(Move::Split(search.slots[fork.slot], fork.point));
                tree.reads.iter_mut().zip(below.reads).for_each(|(reads, other)| *reads |= other);
            }
            tree.prepend_needed(fork.made, search);
        }
        Progress::Refuted(tree)
    }
}
