//! Krawczyk's test. Let `X` be a box with middle `c`, on which `f` has slopes `J`. If
//! `c - Y f(c) + (I - Y J)(X - c)` lies strictly inside `X` for some matrix `Y`, then `Y` is regular
//! and `x - Y f(x)` has a fixed point in `X`, which is a zero of `f`.

use boxwood_expr::{Term, View};

use super::Evaluation;
use crate::Fault;
use crate::algebra::Signs;
use crate::enclosure::{Enclosure, Range, Slots, remainders};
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
        let program = |&equation: &Term| match terms.view(equation) {
            View::Compare(_, a, b) => self.program([a, b], &mut slots),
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
        let inverse = Range::matrix(inverse);
        let offsets: Vec<Range> = (0..size).map(|j| ranges[j].sub(&centre[j])).collect();
        for (i, rest) in remainders(&inverse, &slopes, &offsets, budget)?.iter().enumerate() {
            let steps = inverse[i].iter().zip(&residuals).map(|(y, residual)| y.mul(residual));
            let image = steps.fold(centre[i].clone(), |x, step| x.sub(&step)).add(rest);
            let [a, b] = &ends[i];
            ensure(
                image.sub(a).signs() == Signs::POSITIVE && image.sub(b).signs() == Signs::NEGATIVE,
                Fault::Existence,
            )?;
        }
        Ok(())
    }
}
