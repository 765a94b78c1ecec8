//! Deciding quantified formulas by instantiating their axioms.
//!
//! Each round decides the formula without its axioms but with the instances so far. Instances follow
//! from the axioms, so a refutation of that is final. A model guides the next instances: first those
//! that triggers suggest and the model does not already satisfy, and then counterexamples to the
//! model itself. The answer is `sat` only when no axiom has a counterexample.

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::{Domain, Sort, Term, Terms, View};
use rustc_hash::{FxHashMap, FxHashSet};

use super::definitions::{self, Definition};
use super::finite;
use super::ground::Ground;
use super::skolem::Skolemizer;
use super::triggers::{Known, Triggers, fold_offsets};
use crate::model::functions::{Exact, Tables, WORK_PER_TERM};
use crate::{Model, Options, Query, Reason, Report, Value, Verdict, unsat_core};

/// Axioms can suggest instances without end, so the search gives up after this many rounds or instances.
const MAX_ROUNDS: usize = 100;
const MAX_INSTANCES: usize = 10_000;
/// The instances that one axiom may add in the first round. Each round allows two more.
const FIRST_INSTANCES: usize = 16;
/// Joint triggers and counterexamples get a turn in every round of this many, if not sooner.
const PATIENCE: usize = 5;
/// The work that one check gets at first: about 50 ms. It doubles whenever it is too little.
const FIRST_SHARE: u64 = 5_000_000;

/// Decides quantified formulas of arithmetic alone.
type Arithmetic<'a> = &'a dyn Fn(&Terms, &[Term], &Budget) -> Verdict;

/// Like [`check`](crate::check), for formulas that may have quantifiers. `arithmetic` is asked about
/// those that have no function. Only for the crate `boxwood`, and outside the promise of stability.
pub fn check_by_instances(
    terms: &Terms,
    query: &Query,
    options: &Options,
    arithmetic: Arithmetic<'_>,
    budget: &Budget,
) -> Report {
    let decide = |formulas: &[Term]| {
        let mut search = Search::new(terms, options, arithmetic);
        let mut verdict = search.run(formulas, budget);
        if let Ok(Verdict::Sat(model) | Verdict::DeltaSat(model)) = &mut verdict {
            model.confine_to(terms);
        }
        search.ground.count("functions.instances", search.added.len() as u64);
        search.ground.report(verdict)
    };
    let start = budget.spent();
    let mut report = decide(&[&query.assertions[..], &query.tracked].concat());
    if let Verdict::Unsat { core } = &mut report.verdict {
        let is_refuted =
            |formulas: &[Term]| matches!(decide(formulas).verdict, Verdict::Unsat { .. });
        *core = unsat_core::find(terms, query, options, budget.spent() - start, budget, is_refuted);
    }
    report
}

/// An axiom, by its place, and a term for each of its variables.
type Instance = (usize, Vec<Term>);

struct Search<'a> {
    ground: Ground,
    arithmetic: Arithmetic<'a>,
    skolemizer: Skolemizer,
    /// The number of axioms that come from the formulas themselves, and not from instances.
    roots: usize,
    triggers: Vec<Triggers>,
    known: Known,
    /// Each instance that was ever considered, as a formula.
    bodies: FxHashMap<Instance, Term>,
    added: FxHashSet<Instance>,
    /// The formulas of which it is known that they cannot all be true.
    refuted: FxHashSet<Vec<Term>>,
    share: u64,
    /// Whether a check in this round ran out of its share.
    is_starved: bool,
}

impl<'a> Search<'a> {
    fn new(terms: &Terms, options: &Options, arithmetic: Arithmetic<'a>) -> Self {
        let (skolemizer, triggers, known, bodies, added, refuted) = Default::default();
        Self {
            ground: Ground::new(terms, options),
            arithmetic,
            skolemizer,
            roots: 0,
            triggers,
            known,
            bodies,
            added,
            refuted,
            share: FIRST_SHARE,
            is_starved: false,
        }
    }

    fn run(&mut self, formulas: &[Term], budget: &Budget) -> Result<Verdict, Exhausted> {
        let Ground { terms, abstraction, .. } = &mut self.ground;
        let (formulas, definitions) =
            definitions::eliminate(terms, formulas, &mut abstraction.definedness, budget)?;
        let mut verdict = self.rounds(&formulas, budget)?;
        if let Verdict::Sat(model) | Verdict::DeltaSat(model) = &mut verdict {
            let terms = &self.ground.terms;
            let bodies: Vec<Term> = definitions.iter().map(|definition| definition.body).collect();
            let is_defined = |&f: &_| definitions.iter().any(|definition| definition.function == f);
            // These get their tables first, so that each definition follows all that it mentions.
            for function in terms.applied_functions(&bodies).into_iter().filter(|f| !is_defined(f))
            {
                model.table(terms, function);
            }
            for Definition { function, parameters, body } in definitions {
                model.table(terms, function).definition = Some((parameters, body));
            }
        }
        Ok(verdict)
    }

    fn rounds(&mut self, formulas: &[Term], budget: &Budget) -> Result<Verdict, Exhausted> {
        self.assert(formulas, budget)?;
        self.roots = self.skolemizer.axioms.len();
        if self.roots == 0 && !self.skolemizer.has_weakened {
            return self.ground.solve(budget);
        }
        // Arithmetic alone has a method of its own, which gets as much work as the rounds do.
        let mut has_rival = !formulas.iter().any(|&f| self.ground.terms.has_uninterpreted(f));
        let (start, mut next_turn) = (budget.spent(), FIRST_SHARE);
        for round in 0..MAX_ROUNDS {
            let count = self.added.len();
            if let Some(verdict) = self.round(round, budget)? {
                return Ok(verdict);
            }
            let is_stuck = self.added.len() == count;
            let is_due = (round + 1) % PATIENCE == 0 && ((round + 1) / PATIENCE).is_power_of_two();
            if (is_stuck || is_due) && self.is_refuted_by_arithmetic(budget)? {
                return Ok(Verdict::Unsat { core: Vec::new() });
            }
            if is_stuck && !self.is_starved || self.added.len() > MAX_INSTANCES {
                break;
            } else if std::mem::take(&mut self.is_starved) {
                let factor = if is_stuck { 4 } else { 2 };
                self.share = self.share.saturating_mul(factor);
            }
            let spent = budget.spent() - start;
            if has_rival && spent >= next_turn {
                match budget.share(spent, |b| (self.arithmetic)(&self.ground.terms, formulas, b)) {
                    Verdict::Unknown(Reason::Limit(_)) => budget.check()?,
                    Verdict::Unknown(_) => has_rival = false,
                    verdict => return Ok(verdict),
                }
                next_turn = 2 * (budget.spent() - start);
            }
        }
        let last_turn = has_rival.then(|| (self.arithmetic)(&self.ground.terms, formulas, budget));
        Ok(last_turn.unwrap_or(Verdict::Unknown(Reason::Incomplete)))
    }

    fn round(&mut self, round: usize, budget: &Budget) -> Result<Option<Verdict>, Exhausted> {
        let model = match self.within_share(budget, |search, budget| search.ground.solve(budget))? {
            Verdict::Sat(model) => Some(model),
            refutation @ Verdict::Unsat { .. } => return Ok(Some(refutation)),
            _ => None,
        };
        self.survey(model.as_ref(), budget)?;
        let (is_eager, limit) = (round % PATIENCE == PATIENCE - 1, FIRST_INSTANCES + 2 * round);
        let mut instances = self.triggered(model.as_ref(), is_eager, limit, budget)?;
        if let Some(mut model) = model.clone().filter(|_| is_eager || instances.is_empty()) {
            let holds = self.challenge(&mut model, round, &mut instances, budget)?;
            if holds && !self.skolemizer.has_weakened {
                return Ok(Some(Verdict::Sat(model)));
            }
        }
        if !is_eager && instances.iter().all(|instance| self.added.contains(instance)) {
            instances = self.triggered(model.as_ref(), true, limit, budget)?;
        }
        self.add(instances, budget).map(|()| None)
    }

    /// Whether the formulas so far contradict the axioms that speak of constants and of no function.
    /// Such an axiom is mostly a negated goal, whose witness no instance at a number can supply.
    fn is_refuted_by_arithmetic(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        let (mut formulas, terms) = (self.ground.purified(), &mut self.ground.terms);
        let count = formulas.len();
        for axiom in &self.skolemizer.axioms[..self.roots] {
            let (proxy, whole) =
                (terms.variable(axiom.proxy), terms.forall(&axiom.variables, axiom.body));
            let is_number = |&var: &_| !matches!(terms.domain(var), Domain::Declared(_));
            if !terms.has_uninterpreted(whole)
                && axiom.variables.iter().all(is_number)
                && !terms.free_variables(&[whole]).is_empty()
            {
                formulas.push(terms.implies(proxy, whole));
            }
        }
        if formulas.len() == count {
            return Ok(false);
        }
        let verdict = self.within_share(budget, |search, budget| {
            Ok((search.arithmetic)(&search.ground.terms, &formulas, budget))
        })?;
        Ok(matches!(verdict, Verdict::Unsat { .. }))
    }

    /// Runs a check, which is undecided if it takes more than its share.
    fn within_share(
        &mut self,
        budget: &Budget,
        check: impl FnOnce(&mut Self, &Budget) -> Result<Verdict, Exhausted>,
    ) -> Result<Verdict, Exhausted> {
        match budget.share(self.share, |budget| check(self, budget)) {
            Err(limit) | Ok(Verdict::Unknown(Reason::Limit(limit))) => {
                self.is_starved = true;
                budget.check().map(|()| Verdict::Unknown(Reason::Limit(limit)))
            }
            verdict => verdict,
        }
    }

    fn assert(&mut self, formulas: &[Term], budget: &Budget) -> Result<(), Exhausted> {
        let Ground { terms, abstraction, .. } = &mut self.ground;
        let definedness = &mut abstraction.definedness;
        let ground =
            formulas.iter().map(|&f| self.skolemizer.ground(terms, f, definedness, budget));
        let ground = ground.collect::<Result<Vec<Term>, _>>()?;
        for axiom in &self.skolemizer.axioms[self.triggers.len()..] {
            budget.spend(WORK_PER_TERM * terms.reachable(&[axiom.body]).len() as u64)?;
            self.triggers.push(Triggers::new(terms, axiom));
        }
        self.ground.assert(&ground, budget)
    }

    /// An instance is required where its axiom is, and where its terms have values.
    fn add(&mut self, instances: Vec<Instance>, budget: &Budget) -> Result<(), Exhausted> {
        let mut formulas = Vec::new();
        for instance in instances {
            let body = self.body(&instance, budget)?;
            let Ground { terms, abstraction, .. } = &mut self.ground;
            let proxy = terms.variable(self.skolemizer.axioms[instance.0].proxy);
            let premises = [proxy, abstraction.definedness.of_all(terms, &instance.1)];
            let premise = terms.and(&premises);
            formulas.extend(self.added.insert(instance).then(|| terms.implies(premise, body)));
        }
        self.assert(&formulas, budget)
    }

    fn body(&mut self, instance: &Instance, budget: &Budget) -> Result<Term, Exhausted> {
        if let Some(&body) = self.bodies.get(instance) {
            return Ok(body);
        }
        let terms = &mut self.ground.terms;
        let body = self.skolemizer.axioms[instance.0].instance(terms, &instance.1);
        let body = terms.rewrite(&[body], |terms, term| {
            budget.record(WORK_PER_TERM);
            fold_offsets(terms, term)
        })[0];
        self.bodies.insert(instance.clone(), body);
        budget.spend(0).map(|()| body)
    }

    /// The applications, their arguments, and the constants of declared sorts.
    fn ground_terms(&mut self) -> Vec<Term> {
        let Ground { terms, abstraction, .. } = &mut self.ground;
        let mut found: Vec<Term> = abstraction.elements().map(|var| terms.variable(var)).collect();
        for (_, application) in abstraction.applications() {
            found.extend(terms.children(application).iter().chain([&application]));
        }
        found
    }

    /// Brings what matching looks at up to date. Without a model, the earlier values stay.
    fn survey(&mut self, model: Option<&Model>, budget: &Budget) -> Result<(), Exhausted> {
        self.known.applications.clear();
        for (function, application) in self.ground.abstraction.applications() {
            self.known.applications.entry(function).or_default().push(application);
        }
        if let Some(model) = model {
            let mut asked = self.ground_terms();
            asked.extend(self.triggers.iter().flat_map(|triggers| &triggers.constants));
            let values =
                model.evaluate_applied(&self.ground.terms, &asked, Tables::Partial, budget)?;
            let exact = values.iter().map(|value| Exact::of(value.as_ref()?));
            self.known.values =
                asked.into_iter().zip(exact).filter_map(|(t, v)| Some((t, v?))).collect();
        }
        Ok(())
    }

    fn is_required(&self, axiom: usize, model: &Model) -> bool {
        model.get(self.skolemizer.axioms[axiom].proxy) == Some(&Value::Boolean(true))
    }

    /// Up to `limit` new instances of each axiom, without those that the model plainly satisfies.
    fn triggered(
        &mut self,
        model: Option<&Model>,
        is_eager: bool,
        limit: usize,
        budget: &Budget,
    ) -> Result<Vec<Instance>, Exhausted> {
        let (mut candidates, mut bodies, mut seen) = (Vec::new(), Vec::new(), FxHashSet::default());
        for axiom in 0..self.triggers.len() {
            if model.is_some_and(|model| !self.is_required(axiom, model)) {
                continue;
            }
            let terms = &mut self.ground.terms;
            for values in self.triggers[axiom].matches(terms, &self.known, is_eager, budget)? {
                let instance = (axiom, values);
                let body = self.body(&instance, budget)?;
                let is_plain = self.ground.terms.as_boolean(body) == Some(true);
                if !is_plain && !self.added.contains(&instance) && seen.insert((axiom, body)) {
                    candidates.push(instance);
                    bodies.push(body);
                }
            }
        }
        if let Some(model) = model {
            let truths =
                model.evaluate_applied(&self.ground.terms, &bodies, Tables::Partial, budget)?;
            let mut truths = truths.into_iter();
            candidates.retain(|_| truths.next().flatten() != Some(Value::Boolean(true)));
        }
        let by_axiom = candidates.chunk_by(|a, b| a.0 == b.0);
        Ok(by_axiom.flat_map(|instances| instances.iter().take(limit).cloned()).collect())
    }

    /// Completes the model's tables, and tells whether it then satisfies every axiom that it must.
    /// Counterexamples go to `instances`.
    fn challenge(
        &mut self,
        model: &mut Model,
        round: usize,
        instances: &mut Vec<Instance>,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let named = self.ground_terms();
        let sizes = complete(&self.ground.terms, model, round % 2 == 1, &named, &self.known);
        let mut holds = true;
        for place in 0..self.skolemizer.axioms.len() {
            // The axioms inside instances follow from the others, and matter only for progress.
            if place >= self.roots && (holds || instances.iter().any(|i| !self.added.contains(i))) {
                break;
            }
            if !self.is_required(place, model) {
                continue;
            }
            let (axiom, Ground { terms, abstraction, .. }) =
                (self.skolemizer.axioms[place].clone(), &mut self.ground);
            let finite::Failure { formulas, variables } = finite::failure(
                terms,
                &axiom,
                (model, &sizes),
                &mut abstraction.definedness,
                budget,
            )?;
            if self.refuted.contains(&formulas) {
                continue;
            }
            let verdict = self.within_share(budget, |search, budget| {
                let terms = &search.ground.terms;
                match formulas.iter().any(|&formula| terms.has_quantifier(formula)) {
                    true => Ok((search.arithmetic)(terms, &formulas, budget)),
                    false => search.ground.arithmetic(&formulas, budget),
                }
            })?;
            holds &= matches!(verdict, Verdict::Unsat { .. });
            match verdict {
                Verdict::Unsat { .. } => _ = self.refuted.insert(formulas),
                Verdict::Sat(found) => {
                    let values = axiom.variables.iter().zip(variables).map(|(&var, twin)| {
                        let terms = &self.ground.terms;
                        self.name(terms.domain(var), &found.value(terms, twin), &named)
                    });
                    instances.extend(values.collect::<Option<_>>().map(|values| (place, values)));
                }
                _ => {}
            }
        }
        Ok(holds)
    }

    /// A term of `domain` with this value: one of `named` if possible, as that says more than a number.
    fn name(&mut self, domain: Domain, value: &Value, named: &[Term]) -> Option<Term> {
        let (terms, key) = (&mut self.ground.terms, Exact::of(value));
        let has_value = |term: &Term| key.is_some() && self.known.values.get(term) == key.as_ref();
        let fits = |&term: &Term| domain.includes(terms.domain_of(term));
        let is_compound = |&term: &Term| matches!(terms.view(term), View::Apply(..));
        let found = named.iter().copied().filter(has_value).filter(fits).min_by_key(is_compound);
        Some(match (domain, value) {
            (_, Value::Boolean(truth)) => terms.boolean(*truth),
            _ if found.is_some() => return found,
            (Domain::Declared(_), _) => {
                let member = terms.declare_in("", domain);
                terms.variable(member)
            }
            _ => {
                let near = || boxwood_expr::Rational::from_f64(value.enclosure()?.mid());
                let number = value.as_rational().cloned().or_else(near)?;
                terms.number(Some(number).filter(|n| domain != Sort::Int.into() || n.is_integer())?)
            }
        })
    }
}

/// Gives each function, outside its table, the result of its first entry or else of its last. Returns
/// the number of members of each declared sort that has a term.
fn complete(
    terms: &Terms,
    model: &mut Model,
    takes_first: bool,
    named: &[Term],
    known: &Known,
) -> FxHashMap<Domain, usize> {
    let mut sizes = FxHashMap::<Domain, usize>::default();
    let mut note = |domain: Domain, value: &Value| {
        if let (Domain::Declared(_), Some(number)) = (domain, value.as_rational()) {
            let size = sizes.entry(domain).or_default();
            *size = (*size).max(number.to_f64() as usize + 1);
        }
    };
    for variable in named.iter().filter_map(|&term| terms.as_variable(term)) {
        note(terms.domain(variable), &model.value(terms, variable));
    }
    let mut functions: Vec<_> = known.applications.keys().copied().collect();
    functions.sort_unstable();
    for function in functions {
        let (signature, table) = (terms.signature(function), model.table(terms, function));
        for (arguments, result) in table.entries() {
            signature
                .parameters()
                .iter()
                .zip(arguments)
                .for_each(|(&domain, value)| note(domain, value));
            note(signature.result(), result);
        }
        let entry = if takes_first { table.entries().next() } else { table.entries().last() };
        if let Some(result) = entry.map(|(_, result)| result.clone()) {
            table.otherwise = result;
        }
    }
    sizes
}
