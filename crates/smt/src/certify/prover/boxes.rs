//! Branch and prune with the checker's own contractions, run on floats.
//!
//! The tree is cut down as it is built. A move is kept only if a later one reads a variable that it
//! narrowed, and a split only if both sides read its variable.

use boxwood_budget::{Budget, Exhausted};
use boxwood_certificate::format::Signs;
use boxwood_certificate::produce::{self, Enclosure, Program, Slots, System};
use boxwood_expr::{Node, Term, Terms};
use boxwood_horner::{Algebra, Coefficient, Scheme, Strategy};
use boxwood_interval::Interval;
use boxwood_poly::Var;

use super::facts::{Condition, Derivation, Fact, Hypothesis, Move};
use super::{Float, Found, Prover, Workshop, combination};

/// Splits on one path.
const MAX_DEPTH: usize = 400;
/// A variable is not split below this relative width, nor beyond this magnitude.
const FINEST: f64 = 1e-13;
const FARTHEST: f64 = 1e60;
/// A contraction that keeps more of every width than this is not worth recording.
const LEAST_GAIN: f64 = 0.9;
/// Passes over the conditions between two splits.
const MAX_PASSES: usize = 12;

/// A refutation of a box, last move first, and the slots that it reads.
struct Tree {
    moves: Vec<Move>,
    reads: Vec<bool>,
}

/// A move that was made, with the slots that it narrowed.
type Made = (Move, Vec<usize>);

struct Search<'a> {
    system: System<Float>,
    slots: &'a [Term],
    /// The slots of each condition.
    reads: Vec<Vec<usize>>,
    budget: &'a Budget,
}

impl Prover<'_> {
    pub(super) fn boxes(&mut self, facts: &[Fact], comparisons: &[Hypothesis]) -> Found {
        let workshop = &mut *self.workshop;
        let mut conditions: Vec<Condition> =
            comparisons.iter().copied().map(Condition::Comparison).collect();
        for fact in facts {
            let is_opaque = |v: &Var| {
                workshop
                    .leaves
                    .get(v)
                    .is_some_and(|&leaf| !matches!(workshop.terms.node(leaf), Node::Ite(..)))
            };
            // Beside the comparisons as written, a quotient or root as a variable only adds a dimension.
            if comparisons.is_empty() || !fact.polynomial().variables().iter().any(is_opaque) {
                self.budget.spend(100 * fact.polynomial().terms().len() as u64)?;
                let scheme =
                    Scheme::new(fact.polynomial(), Strategy::MostFrequent, |_| Interval::ENTIRE)
                        .simplify();
                conditions.push(Condition::Fact(fact.clone(), scheme.fold(workshop)));
            }
        }
        let (system, slots) = workshop.compile(&conditions, self.budget)?;
        let reads = system
            .conditions()
            .iter()
            .map(|condition| condition.program().slots().collect())
            .collect();
        let search = Search { system, slots: slots.terms(), reads, budget: self.budget };
        let Some(Tree { mut moves, .. }) =
            search.refute(vec![Float::entire(); search.slots.len()], 0)?
        else {
            return Ok(None);
        };
        moves.reverse();
        let used = renumber(&mut moves)
            .into_iter()
            .map(|position| conditions[position].clone())
            .collect::<Vec<_>>();
        let slots = workshop.compile(&used, self.budget)?.1;
        Ok(Some(Derivation::Boxes(used, slots.terms().to_vec(), moves)))
    }
}

/// Numbers the conditions of the moves from 0, and returns their old numbers.
fn renumber(moves: &mut [Move]) -> Vec<usize> {
    let mut used = indexmap::IndexSet::<usize, rustc_hash::FxBuildHasher>::default();
    for step in moves {
        match step {
            Move::Contract(condition) => *condition = used.insert_full(*condition).0,
            Move::Combine(weights, _) => {
                weights.iter_mut().for_each(|weight| weight.0 = used.insert_full(weight.0).0)
            }
            Move::Split(..) | Move::Close => {}
        }
    }
    used.into_iter().collect()
}

impl Workshop {
    fn compile(
        &self,
        conditions: &[Condition],
        budget: &Budget,
    ) -> Result<(System<Float>, Slots), Exhausted> {
        let (terms, mut slots): (&Terms, _) = (&self.terms, Slots::default());
        let mut compile = |condition: &Condition| match *condition {
            Condition::Fact(ref fact, term) => Ok(produce::Condition::new(
                Program::polynomial(terms, term, &mut slots, budget)?,
                fact.signs(),
                true,
            )),
            Condition::Comparison(Hypothesis { formula, holds, .. }) => {
                let Node::Compare(relation, a, b) = terms.node(formula) else {
                    unreachable!("only comparisons are kept as terms")
                };
                let program =
                    Program::difference(terms, [a, b], self.division, &mut slots, budget)?;
                Ok(produce::Condition::new(
                    program,
                    if holds { relation } else { relation.negated() }.into(),
                    holds,
                ))
            }
        };
        let compiled = conditions.iter().map(&mut compile).collect::<Result<_, Exhausted>>()?;
        Ok((System::new(compiled), slots))
    }
}

/// Builds the term of a Horner scheme.
impl Algebra for Workshop {
    type Value = Term;

    fn constant(&mut self, coefficient: &Coefficient) -> Term {
        self.terms.number(coefficient.exact().clone())
    }

    fn power(&mut self, variable: Var, exponent: u32) -> Term {
        let base = self.term_of(variable);
        self.terms.power(base, exponent)
    }

    fn add(&mut self, a: Term, b: Term) -> Term {
        self.terms.add(&[a, b])
    }

    fn mul(&mut self, a: Term, b: Term) -> Term {
        self.terms.mul(&[a, b])
    }
}

fn has_gained(before: Interval, after: Interval) -> bool {
    let end_gained = |old: f64, new: f64| {
        old != new && (old.is_infinite() || (old - new).abs() > 0.3 * old.abs().max(1e-3))
    };
    match before.is_bounded() {
        true => after.width() < LEAST_GAIN * before.width(),
        false => end_gained(before.lo(), after.lo()) || end_gained(before.hi(), after.hi()),
    }
}

/// Where to cut a range: at zero, in the middle, or by orders of magnitude.
fn split_point(range: Interval) -> Option<f64> {
    let (near, far) = (range.mig(), range.mag());
    let point = if range.lo() < 0.0 && range.hi() > 0.0 && !range.is_bounded() {
        0.0
    } else if far > 1e3 * near.max(1.0) {
        (2.0 * near * near)
            .max(2.0 * near + 1.0)
            .min(far / 16.0)
            .copysign(range.lo().max(-far) + range.hi().min(far))
    } else {
        range.mid()
    };
    let point = if range.hi() <= 0.0 {
        -point.abs()
    } else if range.lo() >= 0.0 {
        point.abs()
    } else {
        point
    };
    let is_worthwhile = near < FARTHEST && range.width() > FINEST * far.clamp(1e-20, FARTHEST);
    (is_worthwhile && range.lo() < point && point < range.hi()).then_some(point)
}

impl Search<'_> {
    fn refute(&self, mut ranges: Vec<Float>, depth: usize) -> Result<Option<Tree>, Exhausted> {
        let mut made = Vec::new();
        let mut tree = if let Some(last) = self.narrow(&mut ranges, &mut made)? {
            let mut tree = Tree { moves: vec![Move::Close], reads: vec![false; ranges.len()] };
            self.keep(last, &mut tree);
            tree
        } else {
            let Some(tree) = self.branch(ranges, depth)? else { return Ok(None) };
            tree
        };
        for (step, narrowed) in made.into_iter().rev() {
            if narrowed.iter().any(|&slot| tree.reads[slot]) {
                self.keep(step, &mut tree);
            }
        }
        Ok(Some(tree))
    }

    fn keep(&self, step: Move, tree: &mut Tree) {
        let conditions = match &step {
            Move::Contract(condition) => vec![*condition],
            Move::Combine(weights, _) => weights.iter().map(|weight| weight.0).collect(),
            Move::Split(..) | Move::Close => Vec::new(),
        };
        conditions
            .into_iter()
            .flat_map(|c| &self.reads[c])
            .for_each(|&slot| tree.reads[slot] = true);
        tree.moves.push(step);
    }

    fn branch(&self, ranges: Vec<Float>, depth: usize) -> Result<Option<Tree>, Exhausted> {
        let Some((slot, point)) = self.choose_split(&ranges, depth)?.filter(|_| depth < MAX_DEPTH)
        else {
            return Ok(None);
        };
        let mut sides = Vec::new();
        for half in ranges[slot].split(&Float(point.into())) {
            let mut part = ranges.clone();
            part[slot] = half;
            match self.refute(part, depth + 1)? {
                Some(tree) if tree.reads[slot] => sides.push(tree),
                failed_or_independent => return Ok(failed_or_independent),
            }
        }
        let (Some(mut above), Some(below)) = (sides.pop(), sides.pop()) else { return Ok(None) };
        above.moves.extend(below.moves);
        above.moves.push(Move::Split(self.slots[slot], point));
        above.reads.iter_mut().zip(below.reads).for_each(|(reads, other)| *reads |= other);
        Ok(Some(above))
    }

    /// The variable that most widens the undecided conditions, and every third time the widest.
    fn choose_split(
        &self,
        ranges: &[Float],
        depth: usize,
    ) -> Result<Option<(usize, f64)>, Exhausted> {
        let mut scores = vec![0.0; ranges.len()];
        for position in self.undecided(ranges)? {
            let slopes =
                self.system.conditions()[position].program().slopes(ranges, self.budget)?;
            let smear = |slot: usize| {
                let (range, slope) = (
                    ranges[slot].0,
                    slopes.as_ref().filter(|_| depth % 3 != 2).map(|s| s[slot].0.mag()),
                );
                let extent = if range.is_bounded() {
                    range.width()
                } else {
                    1e3 / range.mig().max(1.0).sqrt()
                };
                let relative = extent / range.mig().max(1.0);
                slope
                    .filter(|_| self.reads[position].iter().all(|&s| ranges[s].0.is_bounded()))
                    .map_or(relative, |slope| slope * extent)
                    .min(1e300)
            };
            let total: f64 = self.reads[position].iter().map(|&slot| smear(slot)).sum();
            self.reads[position]
                .iter()
                .for_each(|&slot| scores[slot] += smear(slot) / total.max(1e-300) + 1e-12);
        }
        let candidates = (0..ranges.len())
            .filter(|&slot| scores[slot] > 0.0)
            .filter_map(|slot| Some((slot, split_point(ranges[slot].0)?)));
        Ok(candidates.max_by(|a, b| scores[a.0].total_cmp(&scores[b.0])))
    }

    /// The conditions that some point of the box may violate.
    fn undecided(&self, ranges: &[Float]) -> Result<Vec<usize>, Exhausted> {
        let mut undecided = Vec::new();
        for (position, condition) in self.system.conditions().iter().enumerate() {
            let signs = condition
                .program()
                .range(ranges, self.budget)?
                .map_or(Signs::ANY, |range| range.signs());
            undecided.extend((!condition.signs().contains(signs)).then_some(position));
        }
        Ok(undecided)
    }

    /// Contracts while that pays, and returns the move that empties the box, if one does.
    fn narrow(
        &self,
        ranges: &mut Vec<Float>,
        made: &mut Vec<Made>,
    ) -> Result<Option<Move>, Exhausted> {
        for _ in 0..MAX_PASSES {
            let before = made.len();
            let mut steps: Vec<Move> = (0..self.reads.len()).map(Move::Contract).collect();
            for is_last_resort in [false, true] {
                for step in steps {
                    if !self.make(&step, ranges, made)? {
                        return Ok(Some(step));
                    }
                }
                if is_last_resort || made.len() > before {
                    break;
                }
                steps = self.combinations(ranges)?;
            }
            if made.len() == before {
                break;
            }
        }
        Ok(None)
    }

    /// Mean-value steps: one for each undecided condition, and one for their best combination.
    fn combinations(&self, ranges: &[Float]) -> Result<Vec<Move>, Exhausted> {
        let mut bounded = self.undecided(ranges)?;
        bounded.retain(|&position| {
            self.reads[position].iter().all(|&slot| ranges[slot].0.is_bounded())
        });
        let centre: Vec<f64> = ranges
            .iter()
            .map(|range| if range.0.is_bounded() { range.0.mid() } else { 0.0 })
            .collect();
        let singles = bounded.iter().map(|&position| vec![(position, 1.0)]);
        let best = combination::weights(&self.system, &bounded, ranges, &centre, self.budget)?;
        let named: Vec<(Term, f64)> = self.slots.iter().copied().zip(centre).collect();
        Ok(best
            .into_iter()
            .chain(singles)
            .map(|weights| Move::Combine(weights, named.clone()))
            .collect())
    }

    /// Makes a move, unless it gains too little, and returns whether the box may still hold a point.
    fn make(
        &self,
        step: &Move,
        ranges: &mut Vec<Float>,
        made: &mut Vec<Made>,
    ) -> Result<bool, Exhausted> {
        self.budget.spend(20 + ranges.len() as u64)?;
        let mut narrowed = ranges.clone();
        let survives = match step {
            Move::Contract(condition) => {
                self.system.contract(*condition, &mut narrowed, self.budget)?
            }
            Move::Combine(weights, centre) => {
                let weights: Vec<_> = weights
                    .iter()
                    .map(|&(condition, weight)| (condition, Float(weight.into())))
                    .collect();
                let centre: Vec<Float> = centre.iter().map(|entry| Float(entry.1.into())).collect();
                self.system.combine(&weights, &centre, &mut narrowed, self.budget)?
            }
            Move::Split(..) | Move::Close => true,
        };
        let changed: Vec<usize> =
            (0..ranges.len()).filter(|&slot| ranges[slot] != narrowed[slot]).collect();
        // A bound of one variable is cheap, and may be all that keeps a constraint from touching.
        let is_bound = matches!(step, Move::Contract(condition) if self.reads[*condition].len() == 1 && made.len() < self.reads.len());
        if survives
            && changed.iter().any(|&slot| is_bound || has_gained(ranges[slot].0, narrowed[slot].0))
        {
            *ranges = narrowed;
            made.push((step.clone(), changed));
        }
        Ok(survives)
    }
}
