//! The projection of a polyhedral cone that is given by constraints.
//!
//! Equations are solved for one coordinate each. A coordinate whose Fourier-Motzkin elimination adds no
//! constraint goes that way. Inequalities that can only hold with equality become equations. What is
//! left has an inner point, and the parametric simplex finds the facets of its shadow. Every step
//! forms non-negative combinations in exact arithmetic, so each constraint of the result is valid.
//!
//! In few dimensions a cone has few generators, and it is quicker to project those. The facets of the
//! shadow are then the extreme forms among those that are non-negative on all of them.

use std::collections::BTreeSet;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use super::cone::Cone;
use super::dense::{Dense, Start, cancel, make_primitive};
use super::facets::{facets, transposed};

/// Generators are tried for a shadow with at most this many coordinates, with this much work for each
/// pair of forms.
const GENERATOR_COORDINATES: usize = 7;
const GENERATOR_WORK: u64 = 4_000;

/// Linear forms, each with one coefficient for every coordinate.
#[derive(Clone, Debug, Default)]
pub struct Forms {
    /// These are zero.
    pub zero: Vec<Vec<Integer>>,
    /// These are non-negative, each with whether it must also be positive somewhere in the cone.
    pub non_negative: Vec<(Vec<Integer>, bool)>,
}

impl Forms {
    /// The shadow of the cone on its first `kept` coordinates, with no redundant form and no hidden
    /// equation. It is `None` if a form that must be positive somewhere is not.
    ///
    /// Each equation is solved for its last coordinate, which no other form of the result has.
    pub fn project(mut self, kept: usize, budget: &Budget) -> Result<Option<Self>, Exhausted> {
        let mut solved = Vec::new();
        loop {
            self.solve_equations(kept, &mut solved, budget)?;
            self.eliminate_cheaply(kept, budget)?;
            let is_zero = |form: &[Integer]| form.iter().all(Integer::is_zero);
            if self.non_negative.iter().any(|(form, is_open)| *is_open && is_zero(form)) {
                return Ok(None);
            }
            self.non_negative.retain(|(form, _)| !is_zero(form));
            let forms: Vec<&[Integer]> = self.non_negative.iter().map(|f| &f.0[..]).collect();
            let Some(first) = forms.first() else {
                return Ok(Some(Self { zero: solved, non_negative: Vec::new() }));
            };
            let is_used = |&i: &usize| forms.iter().any(|form| !form[i].is_zero());
            let used: Vec<_> = (0..first.len()).filter(is_used).collect();
            let ones = vec![Integer::one(); forms.len()];
            match Dense::start(transposed(&forms, &used), &ones, Vec::new(), budget)? {
                Start::Infeasible(mut inner) => {
                    make_primitive(&mut inner);
                    let parts = used.split_at(used.partition_point(|&i| i < kept));
                    let quick = (parts.0.len() <= GENERATOR_COORDINATES).then(|| {
                        let work = GENERATOR_WORK * (forms.len() as u64).pow(2);
                        budget.share(work, |b| by_generators(&forms, &used, parts.0, b))
                    });
                    let found = match quick {
                        Some(Ok(found)) => found,
                        _ => facets(&forms, &inner, parts.into(), budget)?,
                    };
                    let non_negative = found.into_iter().map(|form| (form, false)).collect();
                    return Ok(Some(Self { zero: solved, non_negative }));
                }
                // A positive combination of these forms is zero, so each of them is.
                Start::Feasible(dense) => {
                    for (j, _) in dense.solution() {
                        self.zero.push(self.non_negative[j].0.clone());
                    }
                }
            }
        }
    }

    /// Substitutes each equation into all other forms. Those on the kept coordinates go to `solved`.
    fn solve_equations(
        &mut self,
        kept: usize,
        solved: &mut Vec<Vec<Integer>>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        while let Some(mut equation) = self.zero.pop() {
            let Some(column) = equation.iter().rposition(|c| !c.is_zero()) else { continue };
            make_primitive(&mut equation);
            let inequalities = self.non_negative.iter_mut().map(|(form, _)| form);
            let others = self.zero.iter_mut().chain(solved.iter_mut()).chain(inequalities);
            budget.spend(others.map(|form| cancel(form, &equation, column)).sum())?;
            solved.extend((column < kept).then_some(equation));
        }
        Ok(())
    }

    fn eliminate_cheaply(&mut self, kept: usize, budget: &Budget) -> Result<(), Exhausted> {
        let forms = &mut self.non_negative;
        forms.iter_mut().for_each(|(form, _)| make_primitive(form));
        let width = forms.first().map_or(0, |(form, _)| form.len());
        loop {
            budget.spend((forms.len() * width) as u64)?;
            // Of two equal forms, the one that must be positive comes first and stays.
            forms.sort_unstable_by(|a, b| b.cmp(a));
            forms.dedup_by(|a, b| a.0 == b.0);
            let mut is_done = true;
            for column in (kept..width).rev() {
                let above = forms.iter().filter(|(form, _)| form[column].is_positive()).count();
                let below = forms.iter().filter(|(form, _)| form[column].is_negative()).count();
                if above + below == 0 || above * below > above + below {
                    continue;
                }
                is_done = false;
                let holding: Vec<_> = forms.extract_if(.., |f| !f.0[column].is_zero()).collect();
                for (lower, is_open) in holding.iter().filter(|f| f.0[column].is_positive()) {
                    for upper in holding.iter().filter(|f| f.0[column].is_negative()) {
                        let mut sum = upper.0.clone();
                        budget.spend(cancel(&mut sum, lower, column))?;
                        forms.push((sum, *is_open || upper.1));
                    }
                }
            }
            if is_done {
                return Ok(());
            }
        }
    }
}

/// The facets of the shadow on `kept`, the first of the coordinates `used`. The cone has an inner point.
fn by_generators(
    forms: &[&[Integer]],
    used: &[usize],
    kept: &[usize],
    budget: &Budget,
) -> Result<BTreeSet<Vec<Integer>>, Exhausted> {
    budget.spend((used.len() * used.len()) as u64)?;
    let mut cone = Cone::whole_space(used.len());
    for form in forms {
        cone.cut(&used.iter().map(|&i| form[i].clone()).collect::<Vec<_>>(), None, budget)?;
    }
    let reversed = cone.lines.iter().map(|line| line.iter().map(|x| -x).collect());
    let generators = reversed.chain(cone.lines.iter().cloned());
    let mut polar = Cone::whole_space(kept.len());
    for mut generator in generators.chain(cone.rays().map(|ray| ray.direction.clone())) {
        generator.truncate(kept.len());
        if !generator.iter().all(Integer::is_zero) {
            polar.cut(&generator, None, budget)?;
        }
    }
    let facets = polar.rays().map(|ray| {
        let mut form = vec![Integer::zero(); forms[0].len()];
        kept.iter().zip(&ray.direction).for_each(|(&i, c)| form[i] = c.clone());
        make_primitive(&mut form);
        form
    });
    Ok(facets.collect())
}
