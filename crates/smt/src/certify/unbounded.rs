//! Evidence that an objective is unbounded, from a curve along which the search saw it improve.

use boxwood_certificate::Check;
use boxwood_certificate::internal::descent;
use boxwood_certificate::internal::format::Claim;
use boxwood_expr::{Sort, Term, UnaryFunction, Var};
use boxwood_num::{Rational, Relation};

use super::{Certifier, Premises};
use crate::{Model, Value};

/// Work for one pace: about 0.5 s.
const WORK: u64 = 50_000_000;
/// The least level. It is high, so that the curve has left its beginnings behind.
const START: i64 = 1_000_000;

impl Certifier<'_> {
    /// Evidence that the objective passes every level. Each variable of the curve is
    /// `base + scale t^exponent` for large `t`, or true if its base is not zero. Any other keeps its
    /// value in the model.
    pub fn unbounded(mut self, curve: &[(Var, Rational, Rational, i32)], model: &Model) -> Check {
        // The level needs a variable, which is whole if any that moves is.
        let moving = curve.iter().filter(|motion| !motion.2.is_zero()).map(|motion| motion.0);
        let Some(level) = moving.max_by_key(|&variable| self.terms.sort(variable) == Sort::Int)
        else {
            return Check::unproved("no curve shows that the objective is unbounded");
        };
        let (level, start) = (self.terms.variable(level), Rational::from(START));
        // The objective must outrun the level, even if it grows as slowly as a root or a logarithm.
        let square = self.terms.power(level, 2);
        let paces =
            [square, self.terms.power(level, 8), self.terms.unary(UnaryFunction::Exp, square)];
        for time in paces {
            let images = self.images(curve, model, time);
            let (statement, terms) = (self.statement, &mut self.terms);
            let Some(goal) = descent(terms, statement, level, &images, |terms, formula| {
                let image = |v| images.iter().find(|entry| entry.0 == v).map(|entry| entry.1);
                Some(terms.substitute(formula, image))
            }) else {
                continue;
            };
            let least = terms.number(start.clone());
            let holding = &[terms.compare(Relation::GreaterEqual, level, least)];
            let premises =
                Premises { holding, failing: &[goal], is_asymptotic: true, ..Premises::default() };
            let proof = self.budget.share(WORK, |_| self.refute(premises));
            if !proof.has_gap() {
                let pairs: Vec<_> =
                    images.iter().map(|&(v, x)| [self.terms.variable(v), x]).collect();
                let mut id = |term| self.exporter.id(&self.terms, term);
                let curve = pairs.into_iter().map(|[variable, x]| (id(variable), id(x))).collect();
                let claim =
                    Claim::Unbounded { level: id(level), start: (&start).into(), curve, proof };
                return self.finish(claim);
            }
        }
        Check::unproved("the curve of an unbounded objective has no proof")
    }

    fn images(
        &mut self,
        curve: &[(Var, Rational, Rational, i32)],
        model: &Model,
        time: Term,
    ) -> Vec<(Var, Term)> {
        let (terms, objective) = (&mut self.terms, self.statement.objective().map(|entry| entry.0));
        let variables =
            terms.free_variables(&[self.statement.assertions(), objective.as_slice()].concat());
        let image = |variable: Var| {
            let Some((_, base, scale, exponent)) = curve.iter().find(|motion| motion.0 == variable)
            else {
                return match model.value(terms, variable) {
                    Value::Boolean(truth) => Some((variable, terms.boolean(truth))),
                    value => Some((variable, terms.number(value.as_rational()?.clone()))),
                };
            };
            if terms.sort(variable) == Sort::Bool {
                return Some((variable, terms.boolean(!base.is_zero())));
            }
            let (base, scale) = (terms.number(base.clone()), terms.number(scale.clone()));
            let power = terms.power(time, exponent.unsigned_abs());
            let offset =
                if *exponent < 0 { terms.div(scale, power) } else { terms.mul(&[scale, power]) };
            Some((variable, terms.add(&[base, offset])))
        };
        variables.into_iter().filter_map(image).collect()
    }
}
