//! Fuzzing by mutation: any text is either refused with a position inside it, or read as a problem
//! that prints and reads back the same. `BOXWOOD_FUZZ_ROUNDS` sets the length of the run.

use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use boxwood_expr::Node;
use boxwood_syntax::smtlib::print_problem;
use boxwood_syntax::{Problem, Source};

const SCRIPT: &str = r#"(set-logic ALL) (set-info :source |a b|) (set-option :global-declarations false)
(define-sort S (T) T) (declare-const x Real [-1, 2.]) (declare-fun |y z| () (S Real)) (declare-const n Int)
(declare-const p Bool) (define-fun f ((a Real) (b Bool)) Real (ite b (* a a 0.5) (- a))) (push 2) (echo "a""b")
(assert (! (let ((u (+ x |y z|)) (v (f x p))) (=> (< 0 u v) (xor p (distinct u v 1e3)))) :named c)) (pop 0)
(assert (forall ((w Real [0, oo]) (x Int)) (exists ((q Bool)) (or q c (>= (^ w -2) (mod x 3) (max n 0x1p2))))))
(get-value (x (/ 1 x))) (minimize (atan2 (sqrt x) real.pi)) (check-sat-assuming (p ((_ divisible 2) n)))"#;

const MODEL: &str = "constants r = 2; e in [1, 2]; m[2][2] = ((1, 2); (3, 4.5e-1));
variables x in [0, oo], y[2] in ([-1, 1]; [0, pi]); z[2][1][2]; /* a */
function f(a, b[2]) t = a * b; return (t(1), -t[1] / a); end // b
minimize f(x, y) * y + ln(x)^-r - sum(k = 1:2, max(y(k), e, 0));
constraints for i = 1:2; s := m(i, :) * y; s <= chi(x, i, z(i, 1, 2)); end
m' * y(1:2) = 1; integer(x); x in [0, 1]; end";

fn pieces(text: &str) -> Vec<&str> {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric();
    let chunks = text.as_bytes().chunk_by(|a, b| is_word(a) && is_word(b));
    chunks.map(|chunk| str::from_utf8(chunk).unwrap()).collect()
}

fn mutate(rng: &mut fastrand::Rng, seed: &[&str]) -> Vec<u8> {
    let mut pieces: Vec<Vec<u8>> = seed.iter().map(|&piece| piece.into()).collect();
    for _ in 0..rng.usize(1..4) {
        let (place, from) = (rng.usize(..pieces.len()), rng.usize(..seed.len()));
        match rng.u8(..8) {
            0 | 1 => pieces[place].clear(),
            2 => pieces[place] = vec![rng.u8(..)],
            3 => pieces[place]
                .extend(seed[from..].iter().take(rng.usize(1..20)).flat_map(|p| p.bytes())),
            4 => {
                pieces[place] =
                    rng.choice(["0", "-1", "99999999999999999999", "1e99"]).unwrap().into()
            }
            _ => pieces[place] = seed[from].into(),
        }
    }
    pieces.concat()
}

fn fuzz(seed: &str) {
    Problem::read(seed).unwrap();
    let rounds = std::env::var("BOXWOOD_FUZZ_ROUNDS").map_or(5000, |text| text.parse().unwrap());
    let (mut rng, seed) = (fastrand::Rng::with_seed(rounds), pieces(seed));
    for _ in 0..rounds {
        let bytes = mutate(&mut rng, &seed);
        let text = String::from_utf8_lossy(&bytes);
        match Problem::read(Source::new(&bytes[..])) {
            Ok(problem) => assert_reads_back(&problem, &text),
            Err(error) => {
                assert!(error.position().line as usize <= text.split(['\n', '\r']).count())
            }
        }
    }
}

fn assert_reads_back(problem: &Problem, origin: &str) {
    let printed = print_problem(problem);
    let again =
        Problem::read(&printed).unwrap_or_else(|error| panic!("{error}: {printed}{origin}"));
    assert_eq!(fingerprints(problem), fingerprints(&again), "{printed}{origin}");
}

/// A hash of each assertion's structure, in which a variable counts only by its place or its sort.
fn fingerprints(problem: &Problem) -> Vec<u64> {
    let (terms, hasher) = (&problem.terms, BuildHasherDefault::<DefaultHasher>::default());
    let mut hashes = vec![0; terms.len()];
    for term in terms.reachable(&problem.assertions) {
        let label = match terms.node(term) {
            Node::Variable(var) => {
                format!(
                    "{:?} {}",
                    problem.variables.iter().position(|&v| v == var),
                    terms.sort(var)
                )
            }
            Node::Boolean(value) => value.to_string(),
            Node::Number(value) => value.to_string(),
            Node::Compare(relation, ..) => relation.to_string(),
            Node::Power(_, exponent) => format!("^{exponent}"),
            Node::Unary(function, _) => format!("{function:?}"),
            Node::Binary(function, ..) => format!("{function:?}"),
            node => format!("{:?}", std::mem::discriminant(&node)),
        };
        let children: Vec<u64> = terms.children(term).iter().map(|c| hashes[c.index()]).collect();
        hashes[term.index()] = hasher.hash_one((label, children));
    }
    problem.assertions.iter().map(|term| hashes[term.index()]).collect()
}

#[test]
fn mutated_scripts() {
    fuzz(SCRIPT);
}

#[test]
fn mutated_models() {
    fuzz(MODEL);
}
