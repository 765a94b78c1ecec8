//! Model-based projection: quantifiers are eliminated only around the models that turn up.
//!
//! Given a model of `exists y: F`, take the atoms that make `F` true in it, and for each `y` the one
//! test point that keeps them true. The result holds in the model and implies `exists y: F`. For
//! degrees up to two there are finitely many such results, so the loops here end. Beyond that the
//! value of `y` serves as the test point, which is as sound but may not end.

use boxwood_budget::Exhausted;
use boxwood_cad::internal::Id;
use boxwood_cad::{Algebraic, sign_at};
use boxwood_expr::{Sort, Var};
use boxwood_num::{Integer, Rational, Sign};
use boxwood_poly::{IntPolynomial, Polynomial};
use boxwood_smt::Model;
use rustc_hash::FxHashMap;

use super::formula::{Formula, Formulas, Kind};
use super::signs::Signs;
use super::substitution::{Place, Root, TestPoint};
use crate::session::{Ground, Session};

/// The precision to which an irrational value is confined at first.
const ISOLATION_BITS: u64 = 64;

/// Exact values of variables, and the signs that have been worked out there.
struct Valuation {
    values: FxHashMap<Var, Algebraic>,
    signs: FxHashMap<Id, Sign>,
}

/// The search for a model of a formula whose universal parts are enforced lazily.
pub(super) struct Refinement {
    /// The formula with a Boolean variable for each universal part, and the lemmas about those.
    abstraction: Vec<Formula>,
    universals: Vec<Universal>,
}

struct Universal {
    proxy: Formula,
    parameters: Vec<Var>,
    /// True, for some values of its other variables, exactly where the universal part is false.
    failure: Formula,
}

impl Refinement {
    /// `None` if an inner quantifier resists.
    pub(super) fn new(
        formulas: &mut Formulas,
        session: &mut Session,
        formula: Formula,
    ) -> Result<Option<Self>, Exhausted> {
        let (formula, mut universals) = (formulas.skolemize(formula)?, Vec::new());
        let abstraction = formulas.map_quantifiers(formula, &mut |formulas, universal| {
            let flag = session.terms.declare("holds", Sort::Bool);
            let flag = formulas.variable_for(session.terms.variable(flag));
            let proxy = formulas.atom(&IntPolynomial::var(flag), Signs::POSITIVE)?;
            let failure = formulas.negate(universal)?;
            let (parameters, failure) =
                (formulas.free(universal).to_vec(), formulas.skolemize(failure)?);
            universals.push(Universal { proxy, parameters, failure });
            Ok(proxy)
        })?;
        for universal in &mut universals {
            universal.failure = formulas.project_all(session, universal.failure)?;
            if formulas.has_quantifier(universal.failure) {
                return Ok(None);
            }
        }
        Ok(Some(Self { abstraction: vec![abstraction], universals }))
    }

    /// Goes on where an earlier call ran out of work.
    pub(super) fn solve(
        &mut self,
        formulas: &mut Formulas,
        session: &mut Session,
    ) -> Result<Ground, Exhausted> {
        loop {
            let model = match formulas.check(session, &self.abstraction)? {
                Ground::Sat(model) => model,
                other => return Ok(other),
            };
            let known = self.abstraction.len();
            for Universal { proxy, parameters, failure } in &self.universals {
                let vars = [&parameters[..], formulas.free(*proxy)].concat();
                let Some(mut outer) = formulas.valuation(session, &model, &vars) else {
                    return Ok(Ground::Unknown);
                };
                if !formulas.holds(*proxy, &mut outer)? {
                    continue;
                }
                let mut query = vec![*failure];
                for &var in parameters {
                    query.push(formulas.pin(var, &outer.values[&var])?);
                }
                let counterexample = match formulas.check(session, &query)? {
                    Ground::Unsat => continue,
                    Ground::Sat(model) => model,
                    other => return Ok(other),
                };
                let Some(shadow) =
                    formulas.project(session, &counterexample, *failure, parameters)?
                else {
                    return Ok(Ground::Unknown);
                };
                let clash = formulas.and(&[*proxy, shadow])?;
                self.abstraction.push(formulas.negate(clash)?);
            }
            if self.abstraction.len() == known {
                return Ok(Ground::Sat(model));
            }
        }
    }
}

impl Formulas<'_> {
    /// Replaces each quantified formula by the projections of all its models, where that succeeds.
    pub(super) fn project_all(
        &mut self,
        session: &mut Session,
        root: Formula,
    ) -> Result<Formula, Exhausted> {
        self.map_quantifiers(root, &mut |this, formula| {
            let Kind::Quantifier { all, body, .. } = this.kind(formula) else { return Ok(formula) };
            let body = if all { this.negate(body)? } else { body };
            let (body, kept) = (this.skolemize(body)?, this.free(formula).to_vec());
            let body = this.project_all(session, body)?;
            if this.has_quantifier(body) {
                return Ok(formula);
            }
            let mut query = vec![body];
            loop {
                let shadow = match this.check(session, &query)? {
                    Ground::Sat(model) => this.project(session, &model, body, &kept)?,
                    Ground::Unsat => break,
                    _ => None,
                };
                let Some(shadow) = shadow else { return Ok(formula) };
                query.push(this.negate(shadow)?);
            }
            let nowhere = this.and(&query[1..])?;
            if all { Ok(nowhere) } else { this.negate(nowhere) }
        })
    }

    fn valuation(&self, session: &Session, model: &Model, vars: &[Var]) -> Option<Valuation> {
        let value = |&var: &Var| Some((var, self.value(&session.terms, model, var)?));
        let values = vars.iter().map(value).collect::<Option<_>>()?;
        Some(Valuation { values, signs: FxHashMap::default() })
    }

    /// A formula that holds for this value of the variable alone.
    fn pin(&mut self, var: Var, value: &Algebraic) -> Result<Formula, Exhausted> {
        let offset = |end: &Rational| {
            (&Polynomial::var(var) - &Polynomial::constant(end.clone())).to_integer().1
        };
        let minimal = value.polynomial();
        if value.as_rational().is_some() {
            return self.atom(&minimal.to_sparse(var), Signs::ZERO);
        }
        let roots = Algebraic::roots(&minimal, self.budget)?;
        let mut bits = ISOLATION_BITS;
        loop {
            self.budget.spend(100 * bits)?;
            let (lower, upper) = value.bounds(bits);
            let range = Algebraic::from(lower.clone())..=Algebraic::from(upper.clone());
            if roots.iter().filter(|&root| range.contains(root)).count() == 1 {
                let parts = [
                    self.atom(&minimal.to_sparse(var), Signs::ZERO)?,
                    self.atom(&offset(&lower), Signs::NOT_NEGATIVE)?,
                    self.atom(&offset(&upper), Signs::NOT_POSITIVE)?,
                ];
                return self.and(&parts);
            }
            bits *= 2;
        }
    }

    fn holds(&self, formula: Formula, at: &mut Valuation) -> Result<bool, Exhausted> {
        self.budget.spend(5)?;
        match self.kind(formula) {
            Kind::Atom(id, signs) => {
                if !at.signs.contains_key(&id) {
                    let polynomial = Polynomial::from(self.polynomial(id));
                    self.budget.spend(20 * self.weight(id))?;
                    let sign = sign_at(&polynomial, |var| at.values[&var].clone(), self.budget)?;
                    at.signs.insert(id, sign);
                }
                Ok(signs.contains(at.signs[&id]))
            }
            Kind::Junction { all, parts } => {
                for &part in parts.iter() {
                    if self.holds(part, at)? != all {
                        return Ok(!all);
                    }
                }
                Ok(all)
            }
            Kind::Quantifier { .. } => unreachable!("the quantifiers are gone"),
        }
    }

    /// A conjunction of atoms that holds at the valuation and implies the formula, which holds there.
    fn implicant(&mut self, formula: Formula, at: &mut Valuation) -> Result<Formula, Exhausted> {
        let Kind::Junction { all, parts } = self.kind(formula) else { return Ok(formula) };
        if all {
            return self.map_parts(true, &parts, |this, part| this.implicant(part, at));
        }
        for &part in parts.iter() {
            if self.holds(part, at)? {
                return self.implicant(part, at);
            }
        }
        Ok(Formula::FALSE)
    }

    /// A formula in the sorted variables `kept` that holds in a model of `formula`, and implies that
    /// the other variables have values that satisfy it.
    fn project(
        &mut self,
        session: &Session,
        model: &Model,
        formula: Formula,
        kept: &[Var],
    ) -> Result<Option<Formula>, Exhausted> {
        let Some(mut at) = self.valuation(session, model, self.free(formula)) else {
            return Ok(None);
        };
        let mut current = formula;
        while self.holds(current, &mut at)? {
            current = self.implicant(current, &mut at)?;
            current = self.simplify(current)?;
            let atoms = self.atoms(current);
            let rank = |&var: &Var| {
                let degrees = atoms.iter().map(|&(id, signs)| (self.degree_in(id, var), signs));
                let is_defined = degrees.clone().any(|atom| atom == (1, Signs::ZERO));
                (!is_defined, degrees.map(|atom| atom.0).max())
            };
            self.budget.spend((atoms.len() * self.free(current).len()) as u64)?;
            let open =
                self.free(current).iter().copied().filter(|v| kept.binary_search(v).is_err());
            let Some(var) = open.min_by_key(rank) else { return Ok(Some(current)) };
            let mut next = Formula::FALSE;
            for point in self.likely_points(&atoms, var, &at)? {
                if self.holds(point.guard, &mut at)? {
                    next = self.substitute(current, var, &point)?;
                    if self.holds(next, &mut at)? {
                        break;
                    }
                }
            }
            current = next;
        }
        Ok(None)
    }

    /// Test points for the variable, the nearest below its value first, and last the value itself.
    fn likely_points(
        &mut self,
        atoms: &[(Id, Signs)],
        var: Var,
        at: &Valuation,
    ) -> Result<Vec<TestPoint>, Exhausted> {
        let degree = |atom: &(Id, Signs)| self.degree_in(atom.0, var);
        let is_equation =
            |atom: &&(Id, Signs)| atom.1 == Signs::ZERO && (1..=2).contains(&degree(atom));
        let equation = atoms.iter().filter(is_equation).min_by_key(|atom| degree(atom));
        let is_quadratic = atoms.iter().all(|atom| degree(atom) <= 2);
        let mut points = match equation {
            Some(&(id, _)) => self.roots(id, var, Signs::NOT_ZERO, Sign::Zero)?,
            None => Vec::new(),
        };
        if is_quadratic {
            let mut others = self.test_points(atoms, var, Sign::Positive)?;
            let value = at.values[&var].to_f64();
            let estimate =
                |p: &IntPolynomial| Polynomial::from(p).evaluate_f64(|v| at.values[&v].to_f64());
            let distance = |point: &TestPoint| {
                let Place::Near(root, _) = &point.place else { return (false, u64::MAX) };
                let surd = f64::from(root.factor as i8) * estimate(&root.radicand).abs().sqrt();
                let gap = value - (estimate(&root.rational) + surd) / estimate(&root.divisor);
                (gap < -1e-9 * (1.0 + value.abs()), gap.abs().to_bits())
            };
            others.sort_by_cached_key(distance);
            points.extend(others);
        }
        if let Some(value) = at.values[&var].as_rational() {
            let constant = |part: &Integer| IntPolynomial::constant(part.clone());
            let root = Root::quotient(constant(value.numerator()), constant(value.denominator()));
            points.push(TestPoint { guard: Formula::TRUE, place: Place::Near(root, Sign::Zero) });
        }
        Ok(points)
    }
}
