//! Compares join, projection, inclusion and widening with PPL, which `oracle.cc` runs.

use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Command, ExitCode, Stdio};
use std::time::{Duration, Instant};

use boxwood_handelman::poly::Monomial;
use boxwood_handelman::{Budget, Constraint, Exhausted, Polyhedron, Polynomial, Var};
use fastrand::Rng;

/// A short operation is repeated for this many seconds.
const REPEAT: f64 = 0.05;

struct Question {
    operation: &'static str,
    dimension: usize,
    /// The number of variables that a projection keeps.
    kept: usize,
    operands: [Polyhedron; 2],
}

impl Question {
    fn solve(&self, budget: &Budget) -> Result<Polyhedron, Exhausted> {
        let [p, q] = &self.operands;
        let dropped: Vec<_> = (self.kept..self.dimension).map(Var::new).collect();
        match self.operation {
            "join" => p.join(q, budget),
            "project" => p.project_out(&dropped, budget),
            "widen" => p.widen(q, budget),
            _ if p.is_subset(q, budget)? => Ok(Polyhedron::default()),
            _ => Ok(Polyhedron::empty()),
        }
    }

    fn line(&self, result: &Polyhedron, repeat: f64, limit: u64) -> String {
        let Self { operation, dimension, kept, operands } = self;
        let mut line = format!("{operation} {dimension} {kept} {repeat} {limit}");
        for polyhedron in operands.iter().chain([result]) {
            line += &format!(" {}", polyhedron.faces().len());
            for face in polyhedron.faces() {
                let form = face.polynomial().to_integer().1;
                line += &format!(" {} {}", face.relation(), form.constant_term());
                for index in 0..*dimension {
                    line += &format!(" {}", form.coefficient(&Monomial::var(Var::new(index))));
                }
            }
        }
        line
    }
}

struct Oracle(Child, Lines<BufReader<ChildStdout>>);

impl Oracle {
    fn start(path: &str) -> Self {
        let spawned = Command::new(path).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
        let mut child = spawned.expect("the oracle starts");
        let replies = BufReader::new(child.stdout.take().expect("a pipe")).lines();
        Self(child, replies)
    }

    /// PPL's seconds and whether it agrees, as far as it got within its limit.
    fn ask(&mut self, line: &str) -> (Option<f64>, Option<bool>) {
        writeln!(self.0.stdin.as_ref().expect("a pipe"), "{line}").expect("the oracle listens");
        let mut reply = || self.1.next()?.ok();
        (reply().and_then(|time| time.parse().ok()), reply().map(|verdict| verdict == "same"))
    }
}

impl Drop for Oracle {
    fn drop(&mut self) {
        self.0.wait().ok();
    }
}

fn variable(index: usize) -> Polynomial {
    Polynomial::var(Var::new(index))
}

/// Small coefficients make degenerate cases common. It may be empty, flat or unbounded.
fn random_polyhedron(rng: &mut Rng, dimension: usize, is_closed: bool) -> Polyhedron {
    let centre: Vec<_> = (0..dimension).map(|_| Polynomial::from(rng.i64(-2..=2))).collect();
    let faces = (0..rng.usize(..=2 * dimension + 3)).map(|_| {
        let slope = |i: usize| (variable(i) - &centre[i]) * Polynomial::from(rng.i64(-5..=5) / 2);
        let form: Polynomial = (0..dimension).map(slope).sum();
        match rng.u8(..14) {
            0 => Constraint::zero(form),
            1..=4 if !is_closed => Constraint::positive(form + Polynomial::from(rng.i64(0..4))),
            _ => Constraint::non_negative(
                form + Polynomial::from(rng.i64(-1..12) / 2 - rng.i64(0..20) / 19),
            ),
        }
    });
    Polyhedron::new(faces).expect("affine faces")
}

fn agree(path: &str, cases: u64) -> bool {
    let (mut oracle, budget, mut wrong) = (Oracle::start(path), Budget::unlimited(), 0);
    let (mut strict, mut empty, mut unbounded) = (0, 0, 0);
    for seed in 0..cases {
        let mut rng = Rng::with_seed(seed);
        let (dimension, is_closed) = (rng.usize(1..=4), rng.bool());
        let [p, mut q] = [(); 2].map(|()| random_polyhedron(&mut rng, dimension, is_closed));
        if rng.bool() {
            // A near copy, so that inclusions hold and faces survive a widening.
            let kept = p.faces().iter().filter(|_| rng.u8(..4) > 0).chain(q.faces().first());
            q = Polyhedron::new(kept.cloned()).expect("affine faces");
        }
        let axes: Vec<_> = (0..dimension).map(Var::new).collect();
        let is_empty = p.is_empty(&budget) == Ok(true);
        let walls = p.bounding_box(&axes, &budget).expect("no limit").faces().len();
        strict += u64::from(p.faces().iter().any(|face| face.relation().is_strict()));
        empty += u64::from(is_empty);
        unbounded += u64::from(!is_empty && walls < 2 * dimension);
        for operation in ["join", "project", "include", "widen"] {
            let (kept, operands) = (rng.usize(..=dimension), [p.clone(), q.clone()]);
            let question = Question { operation, dimension, kept, operands };
            let result = question.solve(&budget).expect("no limit");
            let lean = result.without_redundancy(&budget).expect("no limit");
            let line = question.line(&result, 0.0, 0);
            if oracle.ask(&line).1 != Some(true) || lean.faces().len() != result.faces().len() {
                println!("case {seed} differs or has a redundant face: {line}");
                wrong += 1;
            }
        }
    }
    println!(
        "{cases} cases ({strict} strict, {unbounded} unbounded, {empty} empty) of 4 operations"
    );
    println!("{wrong} disagreements");
    wrong == 0
}

/// A box, with a face `x + y <= c` or `x - y <= c` across a corner for each of `links`.
fn box_like(rng: &mut Rng, dimension: usize, links: &[(usize, usize)]) -> Polyhedron {
    let ends: Vec<_> = (0..dimension).map(|_| (rng.i64(-20..0), rng.i64(4..24))).collect();
    let above = |i: usize| variable(i) - Polynomial::from(ends[i].0);
    let below = |i: usize| Polynomial::from(ends[i].1) - variable(i);
    let walls = (0..dimension).flat_map(|i| [above(i), below(i)]);
    let cut = |&(i, j): &(usize, usize)| {
        below(i) + if rng.bool() { above(j) } else { below(j) } - Polynomial::from(rng.i64(1..5))
    };
    Polyhedron::new(walls.chain(links.iter().map(cut)).map(Constraint::non_negative))
        .expect("affine")
}

fn time(path: &str, limit: u64) -> bool {
    println!("| Operation | Variables | Faces | Boxwood, ms | PPL, ms | Boxwood / PPL |");
    println!("| --- | ---: | ---: | ---: | ---: | ---: |");
    let mut agrees = true;
    for name in ["join of boxes", "join of cut boxes", "join after a branch", "projection"] {
        let mut is_hopeless = false;
        for dimension in [2, 3, 4, 6, 8, 10, 12, 16, 20, 30] {
            let mut rng = Rng::with_seed(dimension as u64);
            let chain: Vec<_> = (1..dimension).map(|i| (i - 1, i)).collect();
            let pairs: Vec<_> = chain.iter().copied().step_by(2).collect();
            let links = match name {
                "join of boxes" => &[][..],
                "join of cut boxes" => &chain[..1],
                "join after a branch" => &pairs,
                _ => &chain,
            };
            let [p, mut q] = [(); 2].map(|()| box_like(&mut rng, dimension, links));
            if name == "join after a branch" {
                let step = [(Var::new(0), variable(0) + variable(dimension - 1))];
                q = p
                    .assign_all(&step, &Default::default(), &Budget::unlimited())
                    .into_polyhedron();
            }
            let operation = if name == "projection" { "project" } else { "join" };
            let question = Question { operation, dimension, kept: dimension / 2, operands: [p, q] };

            let budget = Budget::unlimited().with_timeout(Duration::from_secs(limit));
            let (start, mut runs) = (Instant::now(), 1.0);
            let Ok(result) = question.solve(&budget) else {
                println!("| {name} | {dimension} | | > {} | | |", 1000 * limit);
                continue;
            };
            while start.elapsed().as_secs_f64() < REPEAT && question.solve(&budget).is_ok() {
                runs += 1.0;
            }
            let ours = start.elapsed().as_secs_f64() / runs;
            let (theirs, is_same) = match is_hopeless {
                true => (None, None),
                false => Oracle::start(path).ask(&question.line(&result, REPEAT, limit)),
            };
            let columns = match theirs {
                Some(theirs) => format!("{:.3} | {:.3}", 1e3 * theirs, ours / theirs),
                None if is_hopeless => "not run | ".into(),
                None => format!("> {} | < {:.3}", 1000 * limit, ours / limit as f64),
            };
            let faces = result.faces().len();
            println!("| {name} | {dimension} | {faces} | {:.3} | {columns} |", 1e3 * ours);
            is_hopeless = theirs.is_none();
            if is_same == Some(false) {
                println!("the results differ");
                agrees = false;
            }
        }
    }
    agrees
}

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let arguments: Vec<&str> = arguments.iter().map(String::as_str).collect();
    let number = |default| arguments.get(2).map_or(Some(default), |text| text.parse().ok());
    let agrees = match arguments[..] {
        [oracle, "agree", ..] if let Some(cases) = number(10_000) => agree(oracle, cases),
        [oracle, "time", ..] if let Some(limit @ 1..) = number(10) => time(oracle, limit),
        _ => {
            eprintln!("usage: compare.sh agree [CASES] | time [SECONDS]");
            false
        }
    };
    if agrees { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
