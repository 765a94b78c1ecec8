//! The counterexample-guided loop, for unknowns that occur in any way.
//!
//! The quantifier-free solver proposes values that satisfy the instances found so far. A proposal
//! is either proved for every requirement, or a counterexample gives a new instance. Instances
//! follow from the assertions, so if they have no model the problem has none.
//!
//! A proposal on the edge of the instances usually fails just beyond them, and the loop would
//! creep. So counterexamples are sought where the violation is worst, and proposals keep a margin
//! for as long as one is to be had.

mod candidate;

use boxwood_budget::Exhausted;
use boxwood_expr::{Rational, Term, Terms, Var};
use boxwood_smt::{Model, Value};
use indexmap::IndexSet;

use crate::normal::{Inequality, Problem, Requirement};
use crate::probe::Probe;
use crate::region::Region;
use crate::session::{Ground, Session};
use crate::verify::{Claim, Job, Progress, Proof, run_ahead};
use crate::{Reason, Verdict};
use candidate::{Candidate, confinement, literal};

/// Local searches for a counterexample before a proof is tried.
const PROBES: usize = 4;
/// The margin starts at 1 and loses this many bits whenever it cannot be had.
const MARGIN_STEP: i64 = 3;
const MARGIN_BITS: i64 = 45;

/// A requirement at one point.
#[derive(PartialEq, Eq, Hash)]
struct Instance {
    assertion: usize,
    guard: Term,
    inequality: Inequality,
    /// Confines the fresh variables that stand for irrational coordinates.
    definitions: Term,
}

/// The loop, which goes on where it stopped when it runs out of work.
pub(crate) struct InstanceLoop<'a> {
    problem: &'a Problem,
    instances: IndexSet<Instance>,
    /// The margin is 2 to the minus this.
    margin_bits: i64,
    /// The irrational coordinates met so far, each with the variable that stands for it.
    seen: Vec<(Value, Var)>,
    /// The counterexamples whose coordinates are all rational.
    points: Vec<(&'a Requirement, Vec<Rational>)>,
}

impl<'a> InstanceLoop<'a> {
    pub(crate) fn new(problem: &'a Problem) -> Self {
        let (instances, seen, points) = Default::default();
        Self { problem, instances, margin_bits: 0, seen, points }
    }

    pub(crate) fn solve(&mut self, session: &mut Session) -> Result<Verdict, Exhausted> {
        loop {
            session.statistics.rounds += 1;
            let model = match self.propose(session)? {
                Ground::Sat(model) => model,
                Ground::Unsat => {
                    for (requirement, point) in &self.points {
                        session.cite(&requirement.originals, point);
                    }
                    let ground = self.problem.ground.iter().map(|&(assertion, _)| assertion);
                    let instances = self.instances.iter().map(|instance| instance.assertion);
                    return Ok(Verdict::unsat(ground.chain(instances)));
                }
                _ => return Ok(Verdict::Unknown(Reason::InstancesUndecided)),
            };
            let known = self.instances.len();
            if self.examine(session, &model)? {
                return Ok(Verdict::Sat(model));
            }
            if self.instances.len() == known {
                return Ok(Verdict::Unknown(Reason::CandidateUndecided));
            }
        }
    }

    fn propose(&mut self, session: &mut Session) -> Result<Ground, Exhausted> {
        if !self.instances.is_empty() && self.margin_bits <= MARGIN_BITS {
            let margin = Rational::dyadic(1.into(), -self.margin_bits);
            let assertions = self.assertions(&mut session.terms, margin);
            match session.check(&assertions, session.share() / 4)? {
                Ground::Sat(model) => return Ok(Ground::Sat(model)),
                _ => self.margin_bits += MARGIN_STEP,
            }
        }
        let assertions = self.assertions(&mut session.terms, Rational::zero());
        session.check(&assertions, u64::MAX)
    }

    fn assertions(&self, terms: &mut Terms, margin: Rational) -> Vec<Term> {
        let margin = terms.number(margin);
        let mut assertions: Vec<_> =
            self.problem.ground.iter().map(|&(_, formula)| formula).collect();
        for &Instance { guard, inequality, definitions, .. } in &self.instances {
            let excess = terms.add(&[inequality.excess, margin]);
            let inequality = Inequality { excess, ..inequality }.formula(terms);
            assertions.extend([definitions, terms.or(&[guard, inequality])]);
        }
        assertions
    }

    /// Whether `model` is proved to meet all requirements. Otherwise this adds what instances it
    /// finds, and gives up on a hard proof as soon as it has one.
    fn examine(&mut self, session: &mut Session, model: &Model) -> Result<bool, Exhausted> {
        let candidate = Candidate::new(&mut session.terms, &self.problem.unknowns, model);
        let known = self.instances.len();
        let mut open = Vec::new();
        for requirement in &self.problem.requirements {
            let specialised = candidate.specialise(session, requirement);
            // An instance on the edge of an open box would be excused by its own guard.
            if let Some(region) = Region::new(session, &specialised, false)? {
                let claim = Claim::new(session, specialised.inequality, &region.variables)?;
                open.push((requirement, Proof::new(&region), region, claim));
            }
        }
        let mut is_proved = true;
        while !open.is_empty() && self.instances.len() == known {
            let work = session.share() / open.len() as u64;
            for (requirement, mut proof, region, mut claim) in std::mem::take(&mut open) {
                let progress = match worst_counterexample(session, &region, &claim)? {
                    Some(point) => Progress::failing_at(point),
                    None => {
                        let job = Job { proof: &mut proof, region: &region, claim: 0 };
                        run_ahead(
                            session,
                            vec![job],
                            std::slice::from_mut(&mut claim),
                            work,
                            work,
                        )?;
                        proof.advance(session, &region, &mut claim, work)?
                    }
                };
                match progress {
                    Progress::Proved => {}
                    Progress::Open => open.push((requirement, proof, region, claim)),
                    Progress::Stuck => is_proved = false,
                    Progress::Counterexample(point) => {
                        is_proved = false;
                        self.instantiate(session, requirement, &point, &candidate)?;
                    }
                }
            }
        }
        Ok(is_proved && open.is_empty())
    }

    fn instantiate(
        &mut self,
        session: &mut Session,
        requirement: &'a Requirement,
        point: &[Value],
        candidate: &Candidate,
    ) -> Result<(), Exhausted> {
        let coordinates = point.iter().take(requirement.variables.len());
        let rationals: Option<_> = coordinates.map(|value| value.as_rational().cloned()).collect();
        self.points.extend(rationals.map(|point| (requirement, point)));
        let (mut images, mut definitions) = (Vec::new(), Vec::new());
        for (&var, value) in requirement.variables.iter().zip(point) {
            let image = literal(&mut session.terms, value).unwrap_or_else(|| {
                let stand_in = self.stand_in(&mut session.terms, var, value);
                definitions.extend(confinement(&mut session.terms, stand_in, value));
                stand_in
            });
            images.push(image);
        }
        let definitions = session.terms.and(&definitions);
        let moving = candidate.follow_bounds(session, requirement, &images)?;
        for images in [images, moving] {
            let roots = [requirement.guard, requirement.inequality.excess];
            let replaced = session.replace(&roots, &requirement.variables, &images);
            let inequality = Inequality { excess: replaced[1], ..requirement.inequality };
            let assertion = requirement.assertion;
            let instance = Instance { assertion, guard: replaced[0], inequality, definitions };
            session.statistics.samples += u64::from(self.instances.insert(instance));
        }
        Ok(())
    }

    /// The variable for an irrational coordinate. Reusing it lets a repeated instance be noticed.
    fn stand_in(&mut self, terms: &mut Terms, var: Var, value: &Value) -> Term {
        let sort = terms.sort(var);
        let known = self.seen.iter().find(|(v, var)| v == value && terms.sort(*var) == sort);
        let var = known.map(|&(_, var)| var).unwrap_or_else(|| {
            self.seen.push((value.clone(), terms.declare("coordinate", sort)));
            self.seen[self.seen.len() - 1].1
        });
        terms.variable(var)
    }
}

fn worst_counterexample(
    session: &mut Session,
    region: &Region,
    claim: &Claim,
) -> Result<Option<Vec<Rational>>, Exhausted> {
    let mut probe = Probe::new(region, &claim.tape, &[]);
    let peaks: Result<Vec<_>, _> = (0..PROBES).map(|_| probe.explore(session)).collect();
    let worst = peaks?.into_iter().flatten().max_by(|a, b| a.excess.total_cmp(&b.excess));
    Ok(worst.and_then(|peak| claim.counterexample_near(session, region, &peak.point)))
}
