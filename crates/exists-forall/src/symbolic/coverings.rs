//! Cylindrical algebraic coverings for any nesting of quantifiers, after Kremer and Nalbach.
//!
//! The truth of a formula at a sample comes with requirements: polynomials such that it has that
//! truth on every connected set around the sample on which they are invariant. For an atom that is
//! its polynomial. For `exists`, a value of the variable that makes the body true is projected. A
//! value that makes it false is widened to an interval and excluded, and when the intervals cover
//! the line, the cover is projected. `forall` is the mirror image. There are finitely many
//! projections, hence finitely many intervals, so the search ends.
//!
//! The formula need not be in prenex form: a quantifier is evaluated as soon as its free variables
//! have values.

use std::cmp::Reverse;
use std::rc::Rc;

use boxwood_budget::Exhausted;
use boxwood_cad::Algebraic;
use boxwood_cad::internal::{Freedom, Id, Mark, Requirements};
use boxwood_expr::Var;
use rustc_hash::FxHashMap;

use super::formula::{Formula, Formulas, Kind};
use super::signs::Signs;

/// The search recurses once for each variable, so their number is limited.
const MAX_VARIABLES: usize = 200;

pub(super) struct Evaluator<'f, 'a> {
    pub(super) formulas: &'f mut Formulas<'a>,
    /// Which order of the variables to use.
    variant: u32,
    orders: FxHashMap<Formula, Rc<[Var]>>,
    /// For each variable, when it got its value, or 0 if it has none.
    times: Vec<u64>,
    clock: u64,
    assigned: usize,
    known: FxHashMap<Formula, Evaluation>,
    /// For each comparison that restricts a line, the decided formulas that make it necessary.
    reasons: Vec<Vec<Formula>>,
    /// The values at which the outermost block last had the truth that was sought.
    model: Option<Vec<(Var, Algebraic)>>,
}

struct Evaluation {
    /// The latest time of a free variable. The evaluation holds while that stays the same.
    time: u64,
    truth: Option<bool>,
    /// Only of a quantifier.
    requirements: Requirements,
}

/// The search for values of some variables that give a formula the truth `sought`.
#[derive(Clone, Copy)]
struct Block<'v> {
    vars: &'v [Var],
    body: Formula,
    sought: bool,
    purpose: Purpose,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// The truth and its requirements.
    Cell,
    /// The truth of a formula without free variables.
    Truth,
    /// That, and the values.
    Model,
}

/// An atom that must have the sought truth, and has one variable without a value.
struct Unit {
    id: Id,
    signs: Signs,
    var: Var,
    reason: Vec<Formula>,
}

impl Formulas<'_> {
    /// Values of the free variables that make the formula true, if there are any. The others
    /// among them may have any value.
    pub(super) fn cover(
        &mut self,
        formula: Formula,
        variant: u32,
    ) -> Result<Option<Vec<(Var, Algebraic)>>, Exhausted> {
        let vars = self.order(self.free(formula), formula, variant);
        let mut evaluator = Evaluator::new(self, variant);
        evaluator.search(Block {
            vars: &vars,
            body: formula,
            sought: true,
            purpose: Purpose::Model,
        })?;
        Ok(evaluator.model)
    }

    /// The order in which to give values. Variant 0 is Brown's rule, 1 goes by the sum of the
    /// degrees, and the others are random.
    pub(super) fn order(&self, vars: &[Var], body: Formula, variant: u32) -> Rc<[Var]> {
        let mut features: FxHashMap<Var, [u64; 4]> = FxHashMap::default();
        for (id, _) in self.atoms(body) {
            self.budget.record(2 * self.weight(id));
            for (monomial, _) in self.polynomial(id).terms() {
                for &(var, exponent) in monomial.powers() {
                    let [degree, term_degree, terms, _] = features.entry(var).or_default();
                    *degree = (*degree).max(exponent.into());
                    *term_degree = (*term_degree).max(monomial.degree().into());
                    *terms += 1;
                }
            }
            for &(var, degree) in self.cylinder.degrees(id) {
                features.entry(var).or_default()[3] += u64::from(degree);
            }
        }
        let mut order = vars.to_vec();
        match variant {
            0 => order.sort_by_key(|var| Reverse(features[var])),
            1 => order.sort_by_key(|&var| Reverse((features[&var][3], features[&var][2], var))),
            _ => fastrand::Rng::with_seed(variant.into()).shuffle(&mut order),
        }
        order.into()
    }
}

impl<'f, 'a> Evaluator<'f, 'a> {
    pub(super) fn new(formulas: &'f mut Formulas<'a>, variant: u32) -> Self {
        formulas.cylinder.undo(Mark::default());
        Self {
            times: vec![0; formulas.meanings.len()],
            formulas,
            variant,
            orders: FxHashMap::default(),
            clock: 0,
            assigned: 0,
            known: FxHashMap::default(),
            reasons: Vec::new(),
            model: None,
        }
    }

    /// Gives the variable a value that is not excluded, for the duration of `task`. The cylinder
    /// keeps the value, for the caller to project or exclude it.
    pub(super) fn with_value<T>(
        &mut self,
        var: Var,
        task: impl FnOnce(&mut Self) -> Result<T, Exhausted>,
    ) -> Result<T, Exhausted> {
        if self.assigned == MAX_VARIABLES {
            return Err(Exhausted::Work);
        }
        self.formulas.cylinder.assign(var, self.formulas.budget)?;
        self.clock += 1;
        self.assigned += 1;
        self.times[var.index()] = self.clock;
        let result = task(self);
        self.times[var.index()] = 0;
        self.assigned -= 1;
        result
    }

    fn time(&self, formula: Formula) -> u64 {
        self.formulas.free(formula).iter().map(|var| self.times[var.index()]).max().unwrap_or(0)
    }

    fn is_assigned(&self, formula: Formula) -> bool {
        self.formulas.free(formula).iter().all(|var| self.times[var.index()] > 0)
    }

    /// The parts, those first that are cheaper to evaluate and decide larger cells.
    fn ranked(&self, parts: &[Formula]) -> Vec<Formula> {
        let mut parts = parts.to_vec();
        self.formulas.budget.record(8 * parts.len() as u64);
        parts.sort_by_cached_key(|&part| {
            let size = |(id, _)| self.formulas.polynomial(id).terms().len();
            let size = self.formulas.as_atom(part).map_or(usize::MAX, size);
            (self.formulas.has_quantifier(part), self.time(part), size)
        });
        parts
    }

    /// The truth, if the variables that have values decide it.
    pub(super) fn truth(&mut self, formula: Formula) -> Result<Option<bool>, Exhausted> {
        let (budget, time) = (self.formulas.budget, self.time(formula));
        budget.spend(5)?;
        if let Some(known) = self.known.get(&formula).filter(|known| known.time == time) {
            return Ok(known.truth);
        }
        let mut requirements = Requirements::default();
        let truth = match self.formulas.kind(formula) {
            Kind::Junction { all, parts } => {
                let mut truth = Some(all);
                for part in self.ranked(&parts) {
                    match self.truth(part)? {
                        Some(value) if value == all => {}
                        None => truth = None,
                        decisive => {
                            truth = decisive;
                            break;
                        }
                    }
                }
                truth
            }
            _ if !self.is_assigned(formula) => None,
            Kind::Atom(id, signs) => Some(signs.contains(self.formulas.cylinder.sign(id, budget)?)),
            Kind::Quantifier { all, vars, body } => {
                let order = || self.formulas.order(&vars, body, self.variant);
                let vars = Rc::clone(self.orders.entry(formula).or_insert_with(order));
                let purpose = if time == 0 { Purpose::Truth } else { Purpose::Cell };
                let is_found;
                (is_found, requirements) =
                    self.search(Block { vars: &vars, body, sought: !all, purpose })?;
                Some(is_found != all)
            }
        };
        self.known.insert(formula, Evaluation { time, truth, requirements });
        Ok(truth)
    }

    /// Adds what keeps the truth of a decided formula.
    pub(super) fn explain(
        &mut self,
        formula: Formula,
        requirements: &mut Requirements,
    ) -> Result<(), Exhausted> {
        let truth = self.truth(formula)?;
        match self.formulas.kind(formula) {
            Kind::Atom(id, _) => requirements.keep_sign(id),
            Kind::Quantifier { .. } => requirements.merge(&self.known[&formula].requirements),
            Kind::Junction { all, parts } => {
                for part in self.ranked(&parts) {
                    if self.truth(part)? == truth {
                        self.explain(part, requirements)?;
                        if truth != Some(all) {
                            break;
                        }
                    }
                }
            }
        }
        Ok(())
    }

    /// Collects the units of an undecided formula, which must be `sought` because of `reason`.
    fn find_units(
        &mut self,
        formula: Formula,
        sought: bool,
        reason: &[Formula],
        units: &mut Vec<Unit>,
    ) -> Result<(), Exhausted> {
        match self.formulas.kind(formula) {
            Kind::Atom(id, signs) => {
                let free = self.formulas.free(formula).iter();
                let mut open = free.filter(|var| self.times[var.index()] == 0);
                if let (Some(&var), None) = (open.next(), open.next()) {
                    let signs = signs.complement_if(!sought);
                    units.push(Unit { id, signs, var, reason: reason.to_vec() });
                }
            }
            Kind::Junction { all, parts } => {
                let (mut open, mut reason) = (Vec::new(), reason.to_vec());
                for &part in parts.iter() {
                    match self.truth(part)? {
                        None => open.push(part),
                        Some(_) if all != sought => reason.push(part),
                        Some(_) => {}
                    }
                }
                if all == sought || open.len() == 1 {
                    for part in open {
                        self.find_units(part, sought, &reason, units)?;
                    }
                }
            }
            Kind::Quantifier { .. } => {}
        }
        Ok(())
    }

    /// Whether the variables of the block that have no value yet can be given the values sought,
    /// and what keeps that so. The sample is left as it was.
    fn search(&mut self, block: Block) -> Result<(bool, Requirements), Exhausted> {
        if let Some(truth) = self.truth(block.body)? {
            let mut requirements = Requirements::default();
            if truth != block.sought || block.purpose == Purpose::Cell {
                self.explain(block.body, &mut requirements)?;
            } else if block.purpose == Purpose::Model {
                self.model = Some(self.formulas.cylinder.model(self.formulas.budget)?);
            }
            return Ok((truth == block.sought, requirements));
        }
        let (mark, reasons) = (self.formulas.cylinder.mark(), self.reasons.len());
        let result = self.branch(block)?;
        self.formulas.cylinder.undo(mark);
        self.reasons.truncate(reasons);
        Ok(result)
    }

    fn branch(&mut self, block: Block) -> Result<(bool, Requirements), Exhausted> {
        let (budget, var) = (self.formulas.budget, self.choose(block)?);
        while self.formulas.cylinder.freedom(var) != Freedom::Covered {
            let mark = self.formulas.cylinder.mark();
            let (is_found, requirements) = self.with_value(var, |this| this.search(block))?;
            let cylinder = &mut self.formulas.cylinder;
            if !is_found {
                cylinder.exclude(var, mark, requirements, budget)?;
            } else if block.purpose == Purpose::Cell {
                return Ok((true, cylinder.project(var, &requirements, budget)?));
            } else {
                return Ok((true, requirements));
            }
        }
        let (mut requirements, reasons) = self.formulas.cylinder.cover(var, budget)?;
        for reason in reasons {
            for formula in self.reasons[reason as usize].clone() {
                self.explain(formula, &mut requirements)?;
            }
        }
        Ok((false, requirements))
    }

    /// Applies the units, and picks the next variable: one with the fewest values left.
    fn choose(&mut self, block: Block) -> Result<Var, Exhausted> {
        let mut units = Vec::new();
        self.find_units(block.body, block.sought, &[], &mut units)?;
        units.sort_by_cached_key(|unit| (unit.signs != Signs::ZERO, self.formulas.weight(unit.id)));
        let Formulas { cylinder, budget, .. } = &mut *self.formulas;
        for Unit { id, signs, var, reason } in units {
            let number = self.reasons.len() as u32;
            self.reasons.push(reason);
            if cylinder.restrict((id, signs.relation()), var, number, budget)? == Freedom::Covered {
                return Ok(var);
            }
        }
        let open = block.vars.iter().copied().filter(|var| self.times[var.index()] == 0);
        let var = open.min_by_key(|&var| cylinder.freedom(var) != Freedom::Points);
        Ok(var.expect("values for all variables decide a formula"))
    }
}
