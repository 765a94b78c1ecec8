//! The projection of a polyhedral cone that is given by constraints.
//!
//! Equations are solved for one coordinate each. A coordinate whose Fourier-Motzkin elimination adds no
//! constraint goes that way. Inequalities that can only hold with equality become equations. What is
//! left has an inner point, and the parametric simplex finds the facets of its shadow. Every step
//! forms non-negative combinations in exact arithmetic, so each constraint of the result is valid.

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::Integer;

use super::dense::{Dense, Start, cancel, make_primitive};
use super::facets::{facets, transposed};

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
                    let found = facets(&forms, &inner, parts.into(), budget)?.into_iter();
                    let non_negative = found.map(|form| (form, false)).collect();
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
