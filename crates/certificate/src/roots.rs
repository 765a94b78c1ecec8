//! The claim that the solutions are exactly one in each of some boxes.
//!
//! Each box has a *core*: the points of its inscribed ellipsoid at which some equations hold. The
//! boxes are disjoint and each holds a model, so there are at least as many solutions as boxes. No
//! core has two points, and a proof shows that every solution lies in a core, so there are no more.
//!
//! If `f(x) = f(y)` for two points of a box on which `f` has slopes `J`, then `x - y` is
//! `(I - Y J)(x - y)` for any matrix `Y`. So `x = y` if `I - Y J` maps the box of the radii strictly
//! into itself, since it then shrinks every vector in the norm that the radii define.

use std::collections::HashSet;

use boxwood_expr::{Term, Terms, View};
use boxwood_num::{Rational, Relation};
use num_traits::{Signed, Zero};

use crate::Fault;
use crate::algebra::{Signs, is_less, pay_for};
use crate::claim::Checker;
use crate::enclosure::{Enclosure, Program, Range, Slots, remainders};
use crate::error::{Result, ensure};
use crate::format::{Isolated, Number, Proof, TermId};

/// The formula of a core, given each variable with its centre and radius.
pub fn core(terms: &mut Terms, axes: &[(Term, Rational, Rational)], equations: &[Term]) -> Term {
    let (mut parts, mut squares) = (equations.to_vec(), Vec::new());
    for (variable, centre, radius) in axes {
        let centre = terms.number(centre.clone());
        if radius.is_zero() {
            parts.push(terms.compare(Relation::Equal, *variable, centre));
        } else {
            let (offset, radius) = (terms.sub(*variable, centre), terms.number(radius.clone()));
            let scaled = terms.div(offset, radius);
            squares.push(terms.power(scaled, 2));
        }
    }
    let (distance, one) = (terms.add(&squares), terms.number(1));
    parts.push(terms.compare(Relation::LessEqual, distance, one));
    terms.and(&parts)
}

impl Checker<'_> {
    pub(crate) fn roots(
        &mut self,
        assertions: &[Term],
        variables: &[TermId],
        boxes: &[Isolated],
        proof: &Proof,
    ) -> Result<()> {
        let variables = variables.iter().map(|&id| self.table.number(id));
        let variables = variables.collect::<Result<Vec<Term>>>()?;
        let terms = &mut self.table.terms;
        let free: HashSet<Term> =
            terms.free_variables(assertions).into_iter().map(|v| terms.variable(v)).collect();
        let is_point = free.len() == variables.len() && free == variables.iter().copied().collect();
        let has_functions = assertions.iter().any(|&formula| terms.has_uninterpreted(formula));
        ensure(is_point && !has_functions, Fault::WrongClaim)?;
        let mut cores = Vec::new();
        for (position, isolated) in boxes.iter().enumerate() {
            let is_proper = isolated.axes.iter().all(|(_, radius)| !radius.0.is_negative());
            ensure(is_proper && isolated.axes.len() == variables.len(), Fault::Value)?;
            boxes[..position].iter().try_for_each(|earlier| self.separate(earlier, isolated))?;
            cores.push(self.isolated(assertions, &variables, isolated)?);
        }
        self.refute(assertions, &cores, proof)
    }

    fn separate(&self, first: &Isolated, second: &Isolated) -> Result<()> {
        for ((a, r), (b, s)) in first.axes.iter().zip(&second.axes) {
            [a, r, b, s].into_iter().try_for_each(|number| pay_for(&number.0, self.budget))?;
            if is_less(&(&r.0 + &s.0), &(&a.0 - &b.0).abs()) {
                return Ok(());
            }
        }
        Err(Fault::Isolation)
    }

    /// Checks that the box holds a solution and its core at most one point, and returns the core.
    fn isolated(
        &mut self,
        assertions: &[Term],
        variables: &[Term],
        root: &Isolated,
    ) -> Result<Term> {
        let equations = root.equations.iter().map(|&id| self.table.formula(id));
        let equations = equations.collect::<Result<Vec<Term>>>()?;
        let (mut axes, mut formulas) = (Vec::new(), assertions.to_vec());
        for (&variable, (centre, radius)) in variables.iter().zip(&root.axes) {
            [centre, radius].into_iter().try_for_each(|number| pay_for(&number.0, self.budget))?;
            let ends = [
                (Relation::GreaterEqual, &centre.0 - &radius.0),
                (Relation::LessEqual, &centre.0 + &radius.0),
            ];
            for (relation, end) in ends {
                let end = self.table.constant(&Number(end), self.budget)?;
                formulas.push(self.table.terms.compare(relation, variable, end));
            }
            axes.push((variable, Rational::from(&centre.0), Rational::from(&radius.0)));
        }
        self.model(&formulas, &root.model, None)?;
        self.injective(variables, &equations, root)?;
        Ok(core(&mut self.table.terms, &axes, &equations))
    }

    fn injective(&self, variables: &[Term], equations: &[Term], root: &Isolated) -> Result<()> {
        let (terms, budget, mut slots) = (&self.table.terms, self.budget, Slots::default());
        variables.iter().for_each(|&variable| _ = slots.number(variable));
        let offsets = root.axes.iter().map(|(_, radius)| Range::between(&-&radius.0, &radius.0));
        let offsets: Vec<Range> = offsets.collect();
        let ranges: Vec<Range> = root
            .axes
            .iter()
            .zip(&offsets)
            .map(|(axis, x)| x.add(&Range::number(&axis.0.0)))
            .collect();
        let open: Vec<usize> = (0..ranges.len()).filter(|&i| !root.axes[i].1.0.is_zero()).collect();
        let is_square = root.inverse.iter().all(|row| row.len() == open.len())
            && [equations.len(), root.inverse.len()] == [open.len(); 2];
        ensure(is_square, Fault::Isolation)?;
        let mut slopes = Vec::new();
        for &equation in equations {
            let View::Compare(Relation::Equal, a, b) = terms.view(equation) else {
                return Err(Fault::Term);
            };
            let program = Program::difference(terms, [a, b], self.division, &mut slots, budget)?;
            ensure(slots.terms().len() == ranges.len(), Fault::Isolation)?;
            let row: Vec<Range> = program.slopes(&ranges, budget)?.ok_or(Fault::Isolation)?;
            slopes.push(open.iter().map(|&i| row[i].clone()).collect());
        }
        let offsets: Vec<Range> = open.iter().map(|&i| offsets[i].clone()).collect();
        let images = remainders(&Range::matrix(&root.inverse), &slopes, &offsets, budget)?;
        let shrinks = |(&i, image): (&usize, &Range)| {
            let radius = Range::number(&root.axes[i].1.0);
            [radius.sub(image), radius.add(image)].iter().all(|x| x.signs() == Signs::POSITIVE)
        };
        ensure(open.iter().zip(&images).all(shrinks), Fault::Isolation)
    }
}
