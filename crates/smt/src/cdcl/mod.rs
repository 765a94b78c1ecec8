//! CDCL(T): the Boolean search and the simplex propose conjunctions, and modules judge them.
//!
//! | [`State`] | Who works | What ends it |
//! | --- | --- | --- |
//! | `Searching` | The search | An assignment, which gives a conjunction: `Judging` |
//! | `Judging` | The modules | A refutation or a branch: `Searching`. Lemmas: `Refining` |
//! | `Refining` | The search while its payer has credit, and otherwise the modules | As either |

mod abstraction;
mod conjunction;
mod kernel;
mod linear;
mod relevance;
mod slot;
mod thresholds;

use boxwood_budget::{Budget, Exhausted};
use boxwood_num::{Rational, Relation};
use boxwood_poly::Var;
pub(crate) use kernel::Kernel;
use relevance::Relevance;
use rustc_hash::FxHashSet;
use slot::Slot;

use crate::account::Account;
use crate::integers::{self, Advice, Branch, MAX_BRANCHES};
use crate::module::Conjunction;
use crate::preprocess::{Candidate, Claim, Origin};
use crate::sat::{Answer, Literal, ProofStep};
use crate::{Context, Options, Outcome, Problem, Profile, Reason, Step, Value, Verdict};

/// The weight of the Boolean search with its simplex.
const SEARCH_WEIGHT: u32 = 400;
/// Solving equations over the integers may take this much work, and as much as the search besides.
const FIRST_LATTICE_WORK: u64 = 200_000;
const ROUNDS_PER_JOINT_SPLIT: u64 = 8;

pub(crate) enum Progress {
    /// The core of a refutation holds positions of assumptions.
    Decided(Verdict),
    GaveUp(Reason),
    /// This round's work is used up.
    Paused,
}

/// Who pays for the search for the next assignment.
#[derive(Clone, Copy)]
enum Payer {
    Search,
    /// The module whose lemmas made it necessary.
    Module(usize),
}

impl Payer {
    fn account<'a>(self, search: &'a mut Account, modules: &'a mut [Slot<'_>]) -> &'a mut Account {
        match self {
            Self::Search => search,
            Self::Module(position) => &mut modules[position].account,
        }
    }
}

#[derive(Clone, Copy)]
enum State {
    /// The problem's clauses are not in the kernel yet.
    Unloaded,
    /// The last conjunction, if there was one, is of no more interest.
    Searching,
    /// The conjunction is that of the search's assignment.
    Judging,
    /// New lemmas wait for the search, but the conjunction may well survive them.
    Refining(Payer),
}

pub(crate) struct Cdcl<'a> {
    options: &'a Options,
    state: State,
    kernel: Kernel,
    assumptions: Vec<Literal>,
    relevance: Relevance,
    account: Account,
    modules: Vec<Slot<'a>>,
    conjunction: Conjunction,
    /// The precision that modules aim for. It shrinks when a loosened model fails the check, which
    /// happens because atoms are scaled.
    precision: Option<Rational>,
    /// Set once a conjunction was excluded without proof, after which there is no refutation.
    has_unproved_clause: bool,
    /// The clauses added to the problem's, if they are logged.
    lemmas: Option<Vec<ProofStep>>,
    has_integers: bool,
    lattice_work: u64,
    disequation_rounds: u64,
    branches: u64,
    rejected_models: u64,
}

impl<'a> Cdcl<'a> {
    pub(crate) fn new(
        problem: &Problem,
        profile: &Profile,
        modules: &[(&'a Step, u32)],
        options: &'a Options,
    ) -> Self {
        Self {
            options,
            state: State::Unloaded,
            kernel: Kernel::default(),
            assumptions: Vec::new(),
            relevance: Relevance::new(&problem.clauses),
            account: Account::new(SEARCH_WEIGHT),
            modules: modules.iter().map(|&(step, weight)| Slot::new(step, weight)).collect(),
            conjunction: Conjunction::default(),
            precision: options.precision.clone(),
            has_unproved_clause: false,
            lemmas: None,
            has_integers: profile.has_integers(),
            lattice_work: 0,
            disequation_rounds: 0,
            branches: 0,
            rejected_models: 0,
        }
    }

    /// Takes over a kernel whose clauses, under the assumptions, are equivalent to the problem's.
    /// Must come before the first run.
    pub(crate) fn resume(&mut self, kernel: Kernel, assumptions: Vec<Literal>) {
        (self.state, self.kernel, self.assumptions) = (State::Searching, kernel, assumptions);
    }

    /// The verdict for a refutation that may have used any assumption.
    pub(crate) fn refutation_under_all(&self) -> Verdict {
        Verdict::Unsat { core: (0..self.assumptions.len()).collect() }
    }

    /// The kernel, if all that was added to it is proved.
    pub(crate) fn into_kernel(self) -> Option<Kernel> {
        (!self.has_unproved_clause).then_some(self.kernel)
    }

    pub(crate) fn run(
        &mut self,
        problem: &mut Problem,
        origin: Option<&Origin<'_>>,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Progress, Exhausted> {
        while self.branches <= MAX_BRANCHES {
            budget.spend(1)?;
            let state = self.state;
            let progress = match state {
                State::Unloaded => self.load(problem, budget).map(|()| None)?,
                State::Searching if self.account.credit(allowance) == 0 => Some(Progress::Paused),
                State::Searching => {
                    self.search(Payer::Search, problem, origin, allowance, budget)?
                }
                State::Refining(payer) if self.account_of(payer).credit(allowance) > 0 => {
                    self.search(payer, problem, origin, allowance, budget)?
                }
                State::Refining(_) | State::Judging => {
                    self.consult(problem, origin, allowance, budget)?
                }
            };
            if let Some(progress) = progress {
                return Ok(progress);
            }
        }
        Ok(Progress::GaveUp(Reason::Integers))
    }

    /// Must come before the first run.
    #[cfg(feature = "certificate")]
    pub(crate) fn start_log(&mut self) {
        (self.kernel.solver, self.lemmas) = (crate::sat::Solver::with_proof(), Some(Vec::new()));
    }

    #[cfg(feature = "certificate")]
    pub(crate) fn into_log(self) -> Vec<ProofStep> {
        [self.lemmas.as_deref().unwrap_or_default(), self.kernel.solver.proof()].concat()
    }

    pub(crate) fn counters(&self) -> Vec<(&'static str, u64)> {
        let mut counters = vec![
            ("smt.conjunctions", self.conjunction.number),
            ("smt.branches", self.branches),
            ("smt.rejected-models", self.rejected_models),
            ("sat.work", self.account.spent),
        ];
        counters.extend(self.has_integers.then_some(("smt.lattice-work", self.lattice_work)));
        counters.extend(self.kernel.solver.statistics().counters());
        counters.extend(self.kernel.linear.counters());
        counters.extend(self.modules.iter().flat_map(Slot::counters));
        counters
    }

    fn account_of(&mut self, payer: Payer) -> &mut Account {
        payer.account(&mut self.account, &mut self.modules)
    }

    fn load(&mut self, problem: &Problem, budget: &Budget) -> Result<(), Exhausted> {
        for clause in problem.clauses() {
            self.kernel.add_clause(problem, clause, budget);
            budget.spend(1)?;
        }
        self.state = State::Searching;
        Ok(())
    }

    /// Looks for the next assignment, and tries the simplex's point on it.
    fn search(
        &mut self,
        payer: Payer,
        problem: &mut Problem,
        origin: Option<&Origin<'_>>,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Option<Progress>, Exhausted> {
        let account = payer.account(&mut self.account, &mut self.modules);
        match account.spend(allowance, budget, |b| self.kernel.solve(&self.assumptions, b))? {
            None => return Ok(None),
            Some(Answer::Satisfiable) => {}
            Some(Answer::Unsatisfiable(_)) if self.has_unproved_clause => {
                return Ok(Some(Progress::GaveUp(Reason::Incomplete)));
            }
            Some(Answer::Unsatisfiable(mut failed)) => {
                failed.sort_unstable();
                let has_failed = |&i: &usize| failed.binary_search(&self.assumptions[i]).is_ok();
                let core = (0..self.assumptions.len()).filter(has_failed).collect();
                return Ok(Some(Progress::Decided(Verdict::Unsat { core })));
            }
        }
        let start = budget.spent();
        self.open_conjunction(problem, budget);
        let point = self.conjunction.linear_point(problem, budget)?;
        self.account_of(payer).charge(budget.spent() - start);
        match point {
            Some(values) => self.try_linear_point(&values, problem, origin, budget),
            None => {
                self.split_disequations(payer, problem, budget);
                Ok(None)
            }
        }
    }

    /// Takes the conjunction of the current assignment. One that survived lemmas keeps its number.
    fn open_conjunction(&mut self, problem: &Problem, budget: &Budget) {
        let literals = self.relevance.needed(&problem.atoms, &self.kernel.solver, budget);
        if matches!(self.state, State::Searching) || self.conjunction.literals != literals {
            let old = std::mem::take(&mut self.conjunction);
            self.conjunction = old.succeeded_by(literals);
        }
        self.conjunction.refresh(problem, &self.kernel.solver, &self.kernel.linear, budget);
        self.state = State::Judging;
    }

    /// The simplex ignores a disequation until its point violates it; then a side is chosen. After
    /// many rounds of that the point is stepping through a list of excluded values, so all the
    /// disequations on the same sum are split together.
    fn split_disequations(&mut self, payer: Payer, problem: &mut Problem, budget: &Budget) {
        let mut violated: Vec<_> = self.conjunction.violated_disequations(problem).collect();
        if violated.is_empty() {
            return;
        }
        self.disequation_rounds += 1;
        if self.disequation_rounds.is_multiple_of(ROUNDS_PER_JOINT_SPLIT) {
            let sum_of = |literal: &Literal| self.kernel.linear.variable_of(*literal);
            let sums: FxHashSet<_> = violated.iter().map(sum_of).collect();
            let is_disequation = |&l: &Literal| {
                problem.atoms.comparison(l).is_some_and(|c| c.1 == Relation::NotEqual)
            };
            let literals = self.conjunction.literals.iter().copied();
            violated =
                literals.filter(|l| is_disequation(l) && sums.contains(&sum_of(l))).collect();
        }
        for literal in violated {
            self.add_lemma(problem, &[!literal, literal], budget);
        }
        self.state = State::Refining(payer);
    }

    /// Calls the first module that has credit and has not given up on the conjunction.
    fn consult(
        &mut self,
        problem: &mut Problem,
        origin: Option<&Origin<'_>>,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Option<Progress>, Exhausted> {
        let number = self.conjunction.number;
        let is_open = |slot: &Slot<'_>| slot.gave_up_on != number;
        let Some(position) =
            self.modules.iter().position(|s| is_open(s) && s.account.credit(allowance) > 0)
        else {
            if matches!(self.state, State::Refining(_)) || self.modules.iter().any(is_open) {
                return Ok(Some(Progress::Paused));
            }
            if self.modules.is_empty() {
                return Ok(Some(Progress::GaveUp(Reason::Incomplete)));
            }
            self.has_unproved_clause = true;
            self.exclude(&self.conjunction.literals.clone(), problem, budget);
            return Ok(None);
        };
        let (conjunction, precision) = (&mut self.conjunction, self.precision.as_ref());
        let seed = self.options.seed;
        let context = Context { problem, conjunction, precision, is_repeat: false, seed };
        match self.modules[position].check(context, allowance, budget)? {
            None => {}
            Some(Outcome::Infeasible(subset)) => self.exclude(&subset, problem, budget),
            Some(Outcome::Lemmas(clauses)) if !clauses.is_empty() => {
                clauses.iter().for_each(|clause| self.add_lemma(problem, clause, budget));
                self.state = State::Refining(Payer::Module(position));
            }
            Some(Outcome::Splits(clauses)) if !clauses.is_empty() => {
                clauses.iter().for_each(|clause| self.add_split(problem, clause, budget));
                self.state = State::Refining(Payer::Module(position));
            }
            Some(Outcome::DeltaSatisfied(values)) => {
                self.precision = self
                    .precision
                    .take()
                    .map(|delta| delta / Rational::from(16))
                    .filter(|d| d.to_f64() > 1e-30);
                if self.precision.is_none() {
                    self.modules[position].gave_up_on = number;
                }
                return self.try_model(&values, Claim::Loosened, problem, origin, budget);
            }
            Some(outcome) => {
                self.modules[position].gave_up_on = number;
                if let Outcome::Satisfied(values) = outcome {
                    return self.try_model(&values, Claim::Proved, problem, origin, budget);
                }
            }
        }
        Ok(None)
    }

    /// The simplex's point satisfies the conjunction. If it has fractions for integers, every other
    /// branch comes from solving equations, and the rest are on variables.
    fn try_linear_point(
        &mut self,
        values: &[(Var, Value)],
        problem: &mut Problem,
        origin: Option<&Origin<'_>>,
        budget: &Budget,
    ) -> Result<Option<Progress>, Exhausted> {
        let Some(plain) = self.branch_on_variable(values, problem) else {
            return self.verify(values, Claim::Exact, problem, origin, budget);
        };
        let mut advice = None;
        if self.branches.is_multiple_of(2) {
            let start = budget.spent();
            let credit =
                (FIRST_LATTICE_WORK + self.account.spent).saturating_sub(self.lattice_work);
            advice = budget
                .share(credit, |b| integers::advise(&self.conjunction, problem, b))
                .unwrap_or(None);
            self.lattice_work += budget.spent() - start;
        }
        let advised = match advice {
            Some(Advice::Rounded(whole)) => {
                return self.verify(&whole, Claim::Exact, problem, origin, budget);
            }
            Some(Advice::Branch(branch)) => Some(branch),
            None => None,
        };
        advised.iter().chain([&plain]).any(|branch| self.add_branch(branch, problem, budget));
        Ok(None)
    }

    /// Branches if a module gave an integer variable a fraction, and otherwise checks its model.
    fn try_model(
        &mut self,
        values: &[(Var, Value)],
        claim: Claim,
        problem: &mut Problem,
        origin: Option<&Origin<'_>>,
        budget: &Budget,
    ) -> Result<Option<Progress>, Exhausted> {
        let Some(plain) = self.branch_on_variable(values, problem) else {
            return self.verify(values, claim, problem, origin, budget);
        };
        let literals = &self.conjunction.literals;
        budget.spend(50 * (literals.len() + values.len()) as u64)?;
        let in_gap = Branch::in_gap(problem, literals, values).filter(|_| self.branches % 2 == 1);
        in_gap.iter().chain([&plain]).any(|branch| self.add_branch(branch, problem, budget));
        Ok(None)
    }

    fn branch_on_variable(&self, values: &[(Var, Value)], problem: &Problem) -> Option<Branch> {
        self.has_integers.then(|| Branch::on_variable(problem, values, self.branches / 2))?
    }

    fn verify(
        &mut self,
        values: &[(Var, Value)],
        claim: Claim,
        problem: &Problem,
        origin: Option<&Origin<'_>>,
        budget: &Budget,
    ) -> Result<Option<Progress>, Exhausted> {
        let Some(origin) = origin else { return Ok(None) };
        let Conjunction { literals, booleans, .. } = &self.conjunction;
        let has_terms = literals.iter().any(|&l| problem.atoms.comparison(l).is_none());
        let claim = if claim == Claim::Proved && !has_terms { Claim::Exact } else { claim };
        let verdict = origin.verify(problem, &Candidate { values, booleans, claim }, budget)?;
        self.rejected_models += u64::from(verdict.is_none());
        Ok(verdict.map(Progress::Decided))
    }

    fn exclude(&mut self, literals: &[Literal], problem: &Problem, budget: &Budget) {
        let clause: Vec<Literal> = literals.iter().map(|&literal| !literal).collect();
        self.kernel.add_variables(problem);
        budget.record(clause.len() as u64);
        self.log(&clause);
        self.kernel.solver.add_clause(&clause);
        self.state = State::Searching;
    }

    /// Returns whether the branch is new.
    fn add_branch(&mut self, branch: &Branch, problem: &mut Problem, budget: &Budget) -> bool {
        let clause = branch.clause(problem);
        let is_new = !self.relevance.has_split(&clause);
        if is_new {
            self.branches += 1;
            self.add_split(problem, &clause, budget);
            self.kernel.prefer_first(clause);
            self.state = State::Searching;
        }
        is_new
    }

    /// The simplex would ignore a disequation, so each is written as its two sides.
    fn add_lemma(&mut self, problem: &mut Problem, lemma: &[Literal], budget: &Budget) {
        let mut clause = Vec::new();
        for &literal in lemma {
            match problem.atoms.comparison(literal).filter(|c| c.1 == Relation::NotEqual) {
                Some((polynomial, _)) => {
                    let sides =
                        [Relation::Less, Relation::Greater].map(|side| (polynomial.clone(), side));
                    clause.extend(
                        sides.map(|(polynomial, side)| problem.atoms.normal(polynomial, side)),
                    );
                }
                None => clause.push(literal),
            }
        }
        self.log(&clause);
        self.kernel.add_clause(problem, &clause, budget);
    }

    fn add_split(&mut self, problem: &Problem, clause: &[Literal], budget: &Budget) {
        self.relevance.add_split(clause);
        self.log(clause);
        self.kernel.add_clause(problem, clause, budget);
    }

    fn log(&mut self, lemma: &[Literal]) {
        self.lemmas.iter_mut().for_each(|log| log.push(ProofStep::Lemma(lemma.to_vec())));
    }
}
