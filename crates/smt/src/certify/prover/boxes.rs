//! Branch and prune with the checker's own contractions, run on floats.

use boxwood_budget::{Budget, Exhausted};
use boxwood_certificate::internal::format::Signs;
use boxwood_certificate::internal::{self, Enclosure, Program, Slots, System};
use boxwood_expr::{Term, Terms, View};
use boxwood_horner::{Algebra, Coefficient, Scheme, Strategy};
use boxwood_interval::Interval;
use boxwood_poly::Var;

use super::facts::{Condition, Derivation, Fact, Hypothesis, Move};
use super::walk::Race;
use super::{Float, Found, ProofStore, Prover};
use crate::certify::encode::is_slot;

/// A variable is not split below this relative width, nor beyond this magnitude.
const FINEST: f64 = 1e-13;
const FARTHEST: f64 = 1e60;

/// Searches that are kept to be taken up again.
const MAX_WALKS: usize = 256;

pub(super) struct Search<'a> {
    pub(super) system: System<Float>,
    pub(super) slots: &'a [Term],
    /// The slots of each condition.
    pub(super) reads: Vec<Vec<usize>>,
    pub(super) is_cautious: bool,
    pub(super) uses_series: bool,
    pub(super) budget: &'a Budget,
}

impl Prover<'_> {
    pub(super) fn boxes(&mut self, facts: &[Fact], comparisons: &[Hypothesis]) -> Found {
        let store = &mut *self.store;
        let mut conditions: Vec<Condition> =
            comparisons.iter().copied().map(Condition::Comparison).collect();
        for fact in facts {
            let is_opaque =
                |v: &Var| store.leaves.get(v).is_some_and(|&leaf| !is_slot(&store.terms, leaf));
            // Beside the comparisons as written, a quotient or root as a variable only adds a dimension.
            if comparisons.is_empty() || !fact.polynomial().variables().iter().any(is_opaque) {
                self.budget.spend(100 * fact.polynomial().terms().len() as u64)?;
                let scheme =
                    Scheme::new(fact.polynomial(), Strategy::MostFrequent, |_| Interval::ENTIRE)
                        .simplify();
                conditions.push(Condition::Fact(fact.clone(), scheme.fold(store)));
            }
        }
        let (system, slots) = store.compile(&conditions, self.budget)?;
        let reads = system
            .conditions()
            .iter()
            .map(|condition| condition.program().slots().collect())
            .collect();
        let ProofStore { is_cautious, uses_series, .. } = *store;
        let (slots, budget) = (slots.terms(), self.budget);
        let search = Search { system, slots, reads, is_cautious, uses_series, budget };
        let key: Vec<Key> = conditions.iter().map(key).collect();
        if store.walks.len() >= MAX_WALKS && !store.walks.contains_key(&key) {
            store.walks.clear();
        }
        let walk = store.walks.entry(key).or_insert_with(|| Race::new(search.slots.len()));
        let Some(mut moves) = walk.run(&search)? else { return Ok(None) };
        let used = renumber(&mut moves)
            .into_iter()
            .map(|position| conditions[position].clone())
            .collect::<Vec<_>>();
        let slots = store.compile(&used, self.budget)?.1;
        Ok(Some(Derivation::Boxes(used, slots.terms().to_vec(), moves)))
    }
}

/// All that a search reads of a condition: its term, and the signs of a fact or whether a comparison
/// holds.
pub(super) type Key = (Term, Signs, bool);

fn key(condition: &Condition) -> Key {
    match condition {
        Condition::Fact(fact, term) => (*term, fact.signs(), true),
        Condition::Comparison(hypothesis) => (hypothesis.formula, Signs::ANY, hypothesis.holds),
    }
}

/// Numbers the conditions of the moves from 0, and returns their old numbers.
fn renumber(moves: &mut [Move]) -> Vec<usize> {
    let mut used = indexmap::IndexSet::<usize, rustc_hash::FxBuildHasher>::default();
    for step in moves {
        match step {
            Move::Contract(condition) | Move::Series(condition, ..) => {
                *condition = used.insert_full(*condition).0
            }
            Move::Combine(weights, _) | Move::Expand(weights, ..) => {
                weights.iter_mut().for_each(|weight| weight.0 = used.insert_full(weight.0).0)
            }
            Move::Split(..) | Move::Close => {}
        }
    }
    used.into_iter().collect()
}

impl ProofStore {
    fn compile(
        &self,
        conditions: &[Condition],
        budget: &Budget,
    ) -> Result<(System<Float>, Slots), Exhausted> {
        let (terms, mut slots): (&Terms, _) = (&self.terms, Slots::default());
        let mut compile = |condition: &Condition| match *condition {
            Condition::Fact(ref fact, term) => Ok(internal::Condition::new(
                Program::polynomial(terms, term, &mut slots, budget)?,
                fact.signs(),
                true,
            )),
            Condition::Comparison(Hypothesis { formula, holds, .. }) => {
                let View::Compare(relation, a, b) = terms.view(formula) else {
                    unreachable!("only comparisons are kept as terms")
                };
                let program =
                    Program::difference(terms, [a, b], self.division, &mut slots, budget)?;
                Ok(internal::Condition::new(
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
impl Algebra for ProofStore {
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
    /// The variable most to blame for the curvature of the second-order forms, if there are any; and
    /// otherwise, or every third time, by [`smears`](Self::smears).
    pub(super) fn choose_split(
        &self,
        ranges: &[Float],
        blame: Option<Vec<f64>>,
        depth: usize,
    ) -> Result<Option<(usize, f64)>, Exhausted> {
        let best = |scores: Vec<f64>| {
            let candidates = (0..ranges.len())
                .filter(|&slot| scores[slot] > 0.0)
                .filter_map(|slot| Some((slot, split_point(ranges[slot].0)?)));
            candidates.max_by(|a, b| scores[a.0].total_cmp(&scores[b.0]))
        };
        Ok(match blame.filter(|_| depth % 3 != 2).and_then(best) {
            None => best(self.smears(ranges, depth)?),
            split => split,
        })
    }

    /// How much each variable widens the undecided conditions, and every third time its own width.
    fn smears(&self, ranges: &[Float], depth: usize) -> Result<Vec<f64>, Exhausted> {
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
        Ok(scores)
    }

    /// The conditions that some point of the box may violate.
    pub(super) fn undecided(&self, ranges: &[Float]) -> Result<Vec<usize>, Exhausted> {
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
}
