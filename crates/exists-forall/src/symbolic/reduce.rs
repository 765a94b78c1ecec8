//! Removes the quantified variables that substitution can remove, and narrows the scope of the rest.
//!
//! Every step is an equivalence. A universal quantifier is the negation of an existential one.
//! That one is moved into disjunctions and onto the groups of conjuncts that share its variables.
//! Then a variable goes by an equation if there is one, and otherwise by test points.

use boxwood_budget::Exhausted;
use boxwood_expr::Var;
use boxwood_num::Sign;
use boxwood_poly::{IntPolynomial, Monomial};
use rustc_hash::FxHashMap;

use super::formula::{Formula, Formulas, Kind};
use super::signs::Signs;
use super::substitution::TestPoint;

/// The limit on nested steps, each of which takes room on the stack.
const MAX_NESTING: u32 = 400;

/// How far to go. Each level removes more variables, and may leave a much larger formula.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Reach {
    /// Only steps that make no cases.
    Definitions,
    Linear,
    Quadratic,
}

struct Reduction<'f, 'a> {
    formulas: &'f mut Formulas<'a>,
    reach: Reach,
    done: FxHashMap<(Vec<Var>, Formula), Formula>,
    nesting: u32,
}

/// The removal of one variable.
struct Step {
    var: Var,
    points: Vec<TestPoint>,
    /// The equation whose roots the points are.
    equation: Option<Formula>,
}

impl Formulas<'_> {
    /// An equivalent formula with fewer quantified variables.
    pub(crate) fn reduce(&mut self, formula: Formula, reach: Reach) -> Result<Formula, Exhausted> {
        let formula = self.simplify(formula)?;
        let mut reduction =
            Reduction { formulas: self, reach, done: FxHashMap::default(), nesting: 0 };
        let reduced = reduction.formula(formula)?;
        if reduced == formula { Ok(formula) } else { self.simplify(reduced) }
    }

    /// The conjuncts in groups that share none of the sorted `vars`. The first has none at all.
    pub(super) fn components(&self, vars: &[Var], conjuncts: &[Formula]) -> Vec<Vec<Formula>> {
        let mut leaders: Vec<_> = (0..vars.len()).collect();
        let find = |leaders: &mut [usize], mut index: usize| {
            while leaders[index] != index {
                leaders[index] = leaders[leaders[index]];
                index = leaders[index];
            }
            index
        };
        let positions = |part| self.free(part).iter().filter_map(|v| vars.binary_search(v).ok());
        for &part in conjuncts {
            self.budget.record(2 * self.free(part).len() as u64);
            let Some(first) = positions(part).next() else { continue };
            for other in positions(part) {
                let (first, other) = (find(&mut leaders, first), find(&mut leaders, other));
                leaders[other] = first;
            }
        }
        let mut groups = indexmap::IndexMap::from([(None, Vec::new())]);
        for &part in conjuncts {
            let leader = positions(part).next().map(|index| find(&mut leaders, index));
            groups.entry(leader).or_default().push(part);
        }
        groups.into_values().collect()
    }
}

impl Reduction<'_, '_> {
    fn formula(&mut self, formula: Formula) -> Result<Formula, Exhausted> {
        match self.formulas.kind(formula) {
            Kind::Junction { all, parts } if self.formulas.has_quantifier(formula) => {
                self.each(all, &parts, Self::formula)
            }
            Kind::Quantifier { all: false, vars, body } => self.exists(&vars, body, false),
            Kind::Quantifier { all: true, vars, body } => {
                let failure = self.formulas.negate(body)?;
                let reduced = self.exists(&vars, failure, false)?;
                self.formulas.negate(reduced)
            }
            _ => Ok(formula),
        }
    }

    /// The junction of the images of `items`, stopping at one that decides it.
    fn each<T: Clone>(
        &mut self,
        all: bool,
        items: &[T],
        mut image: impl FnMut(&mut Self, T) -> Result<Formula, Exhausted>,
    ) -> Result<Formula, Exhausted> {
        let mut images = Vec::new();
        for item in items {
            images.push(image(self, item.clone())?);
            if images.last() == Some(&Formula::constant(!all)) {
                break;
            }
        }
        self.formulas.junction(all, &images)
    }

    /// With `is_reduced`, the quantifiers inside `body` have had their turn.
    fn exists(
        &mut self,
        vars: &[Var],
        body: Formula,
        is_reduced: bool,
    ) -> Result<Formula, Exhausted> {
        let body = self.formulas.simplify(body)?;
        let vars: Vec<_> =
            vars.iter().copied().filter(|&v| self.formulas.mentions(body, v)).collect();
        let key = (vars.clone(), body);
        if let Some(&known) = self.done.get(&key) {
            return Ok(known);
        }
        if self.nesting == MAX_NESTING {
            return Err(Exhausted::Work);
        }
        self.nesting += 1;
        let result = match self.formulas.kind(body) {
            _ if vars.is_empty() && is_reduced => body,
            _ if vars.is_empty() => self.formula(body)?,
            Kind::Junction { all: false, parts } => {
                self.each(false, &parts, |this, part| this.exists(&vars, part, is_reduced))?
            }
            _ => self.conjunction(vars, body, is_reduced)?,
        };
        self.nesting -= 1;
        self.done.insert(key, result);
        Ok(result)
    }

    fn conjunction(
        &mut self,
        mut vars: Vec<Var>,
        body: Formula,
        is_reduced: bool,
    ) -> Result<Formula, Exhausted> {
        let conjuncts = self.formulas.parts(true, body);
        let groups = self.formulas.components(&vars, &conjuncts);
        if groups.len() > 2 || !groups[0].is_empty() {
            return self.each(true, &groups, |this, group| {
                let part = this.formulas.and(&group)?;
                this.exists(&vars, part, is_reduced)
            });
        }
        if let Some(opened) = self.open_existentials(&mut vars, &conjuncts)? {
            return self.exists(&vars, opened, is_reduced);
        }
        let mut step = self.by_equation(&vars, &conjuncts, Reach::Definitions)?;
        if step.is_none() && !is_reduced && self.formulas.has_quantifier(body) {
            let body = self.formula(body)?;
            return self.exists(&vars, body, true);
        }
        if step.is_none()
            && let Some(simpler) = self.formulas.lower_degree(&conjuncts)?
        {
            return self.exists(&vars, simpler, true);
        }
        if step.is_none()
            && self.reach > Reach::Definitions
            && let Some(cases) = self.formulas.split_on_equation(&vars, &conjuncts)?
        {
            let cases = self.formulas.parts(false, cases);
            return self.each(false, &cases, |this, case| this.exists(&vars, case, true));
        }
        for reach in [Reach::Definitions, Reach::Linear, Reach::Quadratic] {
            if step.is_none() && reach <= self.reach {
                step = self.by_equation(&vars, &conjuncts, reach)?;
            }
            if step.is_none() && reach <= self.reach {
                step = self.by_test_points(&vars, body, reach)?;
            }
            if step.is_none()
                && reach == Reach::Definitions
                && let Some(halved) = self.halve_degree(&vars, body)?
            {
                return self.exists(&vars, halved, true);
            }
        }
        let Some(Step { var, points, equation }) = step else {
            return self.formulas.quantifier(false, &vars, body);
        };
        let rest: Vec<_> = conjuncts.into_iter().filter(|&part| Some(part) != equation).collect();
        let rest = self.formulas.and(&rest)?;
        let mut cases: Vec<_> = points.iter().map(Some).collect();
        cases.extend(equation.map(|_| None));
        self.each(false, &cases, |this, point| {
            let case = match (point, equation.and_then(|atom| this.formulas.as_atom(atom))) {
                (Some(point), _) => this.formulas.substitute(rest, var, point)?,
                (None, equation) => {
                    let polynomial =
                        this.formulas.polynomial(equation.expect("it is one").0).clone();
                    let vanishes = this.formulas.vanishes(&polynomial, var)?;
                    this.formulas.and(&[vanishes, rest])?
                }
            };
            this.exists(&vars, case, false)
        })
    }

    /// The conjunction without the existential quantifiers of its parts, whose variables join
    /// `vars`. `None` if there are none.
    fn open_existentials(
        &mut self,
        vars: &mut Vec<Var>,
        conjuncts: &[Formula],
    ) -> Result<Option<Formula>, Exhausted> {
        let (formulas, mut opened) = (&mut *self.formulas, conjuncts.to_vec());
        for (index, &part) in conjuncts.iter().enumerate() {
            let Kind::Quantifier { all: false, vars: inner, body } = formulas.kind(part) else {
                continue;
            };
            let clashes = |&other: &Formula| {
                other != part && inner.iter().any(|&var| formulas.binds(other, var))
            };
            let (inner, body) = match conjuncts.iter().any(clashes) {
                true => formulas.rename_apart(&inner, body)?,
                false => (inner.to_vec(), body),
            };
            vars.extend(inner);
            opened[index] = body;
        }
        vars.sort_unstable();
        (opened != conjuncts).then(|| formulas.and(&opened)).transpose()
    }

    /// The simplest equation that is within reach for one of the variables.
    fn by_equation(
        &mut self,
        vars: &[Var],
        conjuncts: &[Formula],
        reach: Reach,
    ) -> Result<Option<Step>, Exhausted> {
        let formulas = &mut *self.formulas;
        let mut best: Option<(_, Var, _, Formula)> = None;
        for &part in conjuncts {
            let Some((id, Signs::ZERO)) = formulas.as_atom(part) else { continue };
            let polynomial = formulas.polynomial(id);
            for &(var, degree) in formulas.cylinder.degrees(id) {
                if degree > 2 || vars.binary_search(&var).is_err() {
                    continue;
                }
                formulas.budget.spend(3 * polynomial.terms().len() as u64)?;
                let leading = polynomial.leading_coefficient_in(var);
                let needed = match degree {
                    1 if leading.is_constant() => Reach::Definitions,
                    1 => Reach::Linear,
                    _ => Reach::Quadratic,
                };
                let cost =
                    (needed, leading.degree(), polynomial.degree(), polynomial.terms().len());
                if needed <= reach && best.is_none_or(|(least, ..)| cost < least) {
                    best = Some((cost, var, id, part));
                }
            }
        }
        let Some((_, var, id, equation)) = best else { return Ok(None) };
        let points = formulas.roots(id, var, Signs::NOT_ZERO, Sign::Zero)?;
        Ok(Some(Step { var, points, equation: Some(equation) }))
    }

    /// The variable within reach that has the fewest test points.
    fn by_test_points(
        &mut self,
        vars: &[Var],
        body: Formula,
        reach: Reach,
    ) -> Result<Option<Step>, Exhausted> {
        let formulas = &mut *self.formulas;
        let (atoms, mut inner) = (formulas.atoms(body), formulas.reachable(body, false));
        inner.retain(|&part| matches!(formulas.kind(part), Kind::Quantifier { .. }));
        let mut best: Option<Step> = None;
        for &var in vars {
            formulas.budget.spend(2 * atoms.len() as u64)?;
            let degree = atoms.iter().map(|atom| formulas.degree_in(atom.0, var)).max();
            if degree > Some(if reach == Reach::Quadratic { 2 } else { 1 })
                || inner.iter().any(|&part| formulas.mentions(part, var))
            {
                continue;
            }
            for direction in [Sign::Positive, Sign::Negative] {
                let points = formulas.test_points(&atoms, var, direction)?;
                let most = if reach == Reach::Definitions { 2 } else { usize::MAX };
                let is_plain = points.iter().all(|point| point.guard == Formula::TRUE);
                if points.len() <= most
                    && (is_plain || reach > Reach::Definitions)
                    && best.as_ref().is_none_or(|best| points.len() < best.points.len())
                {
                    best = Some(Step { var, points, equation: None });
                }
            }
        }
        Ok(best)
    }

    /// If a variable has only even powers, the formula in which it stands for its square.
    fn halve_degree(&mut self, vars: &[Var], body: Formula) -> Result<Option<Formula>, Exhausted> {
        let formulas = &mut *self.formulas;
        let atoms = formulas.atoms(body);
        formulas.budget.spend((vars.len() * atoms.len()) as u64)?;
        let is_even = |&&var: &&Var| {
            let mut terms = atoms.iter().flat_map(|atom| formulas.polynomial(atom.0).terms());
            terms.all(|term| term.0.degree_in(var) % 2 == 0)
        };
        let Some(&var) = vars.iter().find(is_even) else { return Ok(None) };
        let halved = formulas.map_atoms(body, &[var], &mut |this, id, signs| {
            let terms = this.polynomial(id).terms().iter().map(|(monomial, coefficient)| {
                let power = Monomial::power(var, monomial.degree_in(var) / 2);
                (&monomial.without(var) * &power, coefficient.clone())
            });
            this.atom(&IntPolynomial::from_terms(terms), signs)
        })?;
        let range = formulas.atom(&IntPolynomial::var(var), Signs::NOT_NEGATIVE)?;
        formulas.and(&[halved, range]).map(Some)
    }
}
