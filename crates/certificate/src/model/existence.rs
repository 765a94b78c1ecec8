//! Krawczyk's test. Let `X` be a box with middle `c`, on which `f` has slopes `J`. If
//! `c - Y f(c) + (I - Y J)(X - c)` lies strictly inside `X` for some matrix `Y`, then `Y` is regular
//! and `x - Y f(x)` has a fixed point in `X`, which is a zero of `f`.

use boxwood_expr::{Node, Term};

use super::Evaluation;
use crate::Fault;
use crate::algebra::Signs;
use crate::enclosure::{Enclosure, Range, Slots};
use crate::error::{Result, ensure};
use crate::format::{Number, Value};

impl Evaluation<'_, '_> {
    pub(super) fn check_existence(
        &self,
        values: &[(Term, &Value)],
        equations: &[Term],
        inverse: &[Vec<Number>],
    ) -> Result<()> {
        let (terms, budget, mut slots) =
            (&self.checker.table.terms, self.checker.budget, Slots::default());
        let mut ends = Vec::new();
        for &(term, value) in values {
            if let Value::Interval(a, b) = value {
                slots.number(term);
                ends.push([a, b].map(|end| Range::number(&end.0)));
            }
        }
        let size = ends.len();
        ensure(
            equations.len() == size
                && inverse.len() == size
                && inverse.iter().all(|row| row.len() == size),
            Fault::Existence,
        )?;
        budget.spend((size as u64).saturating_pow(3).saturating_mul(2 * Range::WORK))?;
        let program = |&equation: &Term| match terms.node(equation) {
            Node::Compare(_, a, b) => self.program([a, b], &mut slots),
            _ => Err(Fault::Term),
        };
        let programs = equations.iter().map(program).collect::<Result<Vec<_>>>()?;
        // Slots after the unknowns must be constants, which an undecided `ite` is not.
        ensure(
            slots.terms().iter().all(|&term| terms.as_variable(term).is_some()),
            Fault::Existence,
        )?;
        let ranges: Vec<Range> =
            slots.terms().iter().map(|&term| self.point.range(term, terms)).collect();
        let mut centre = ranges.clone();
        centre
            .iter_mut()
            .zip(&ends)
            .for_each(|(middle, [a, b])| *middle = a.add(b).mul(&Range::ratio(1, 2)));
        let (mut residuals, mut slopes) = (Vec::new(), Vec::new());
        for program in &programs {
            residuals.push(program.range(&centre, budget)?.ok_or(Fault::Existence)?);
            slopes.push(program.slopes(&ranges, budget)?.ok_or(Fault::Existence)?);
        }
        for (i, row) in inverse.iter().enumerate() {
            let row: Vec<Range> = row.iter().map(|entry| Range::number(&entry.0)).collect();
            let minus_row_times = |start: Range, column: &dyn Fn(usize) -> Range| {
                (0..size).fold(start, |sum, k| sum.sub(&row[k].mul(&column(k))))
            };
            let mut image = minus_row_times(centre[i].clone(), &|k| residuals[k].clone());
            for j in 0..size {
                let entry =
                    minus_row_times(Range::ratio((i == j).into(), 1), &|k| slopes[k][j].clone());
                image = image.add(&entry.mul(&ranges[j].sub(&centre[j])));
            }
            let [a, b] = &ends[i];
            ensure(
                image.sub(a).signs() == Signs::POSITIVE && image.sub(b).signs() == Signs::NEGATIVE,
                Fault::Existence,
            )?;
        }
        Ok(())
    }
}
