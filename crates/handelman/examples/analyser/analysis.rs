//! A small static analyser: it infers an invariant for one loop.

use super::handelman::{
    Budget, Constraint, Exhausted, Method, Options, Polyhedron, Polynomial, Relation, Var,
};

/// An invariant has at most this many faces.
pub(crate) const MAX_FACES: usize = 40;
/// The iterates have at most this many, which keeps their products few.
const WORKING_FACES: usize = 12;
/// This many joins come before the first widening.
const DELAY: usize = 2;

/// `assume start; while guard { one of the branches whose condition holds }`. Constraints and
/// assignments are separated by commas, and the assignments of a branch are parallel.
pub(crate) struct Loop {
    pub(crate) name: &'static str,
    pub(crate) variables: &'static [&'static str],
    pub(crate) is_integer: bool,
    pub(crate) start: &'static str,
    pub(crate) guard: &'static str,
    /// A condition and the assignments.
    pub(crate) branches: &'static [(&'static str, &'static str)],
    /// Something that the invariant is expected to imply.
    pub(crate) goal: &'static str,
}

impl Loop {
    /// A polyhedron that holds at the start and that the body maps into itself.
    pub(crate) fn invariant(&self, budget: &Budget) -> Result<Polyhedron, Exhausted> {
        let start = self.assume(&Polyhedron::default(), self.start, budget)?;
        let start = start.cap_faces(WORKING_FACES, budget)?;
        let (thresholds, mut current) = (self.thresholds(), start.clone());
        for round in 0.. {
            let next = start.join(&self.body(&current, budget)?, budget)?;
            if next.is_subset(&current, budget)? {
                // `next` holds the image of `current`, so it holds its own image too.
                return Ok(if next.faces().len() <= MAX_FACES { next } else { current });
            }
            current = if round < DELAY {
                current.join(&next, budget)?.cap_faces(WORKING_FACES, budget)?
            } else {
                current.widen_with_thresholds(&next, &thresholds, budget)?
            };
        }
        Ok(current)
    }

    /// Encloses the states after one more pass through the loop.
    fn body(&self, before: &Polyhedron, budget: &Budget) -> Result<Polyhedron, Exhausted> {
        let inside = self.assume(before, self.guard, budget)?;
        let mut after = Polyhedron::empty();
        for (condition, assignments) in self.branches {
            let taken =
                self.assume(&inside, condition, budget)?.cap_faces(WORKING_FACES, budget)?;
            let image = taken.assign_all(&self.assignments(assignments), &options(), budget);
            after = after.join(&self.tighten(image.into_polyhedron(), budget)?, budget)?;
        }
        Ok(after)
    }

    fn assume(
        &self,
        state: &Polyhedron,
        text: &str,
        budget: &Budget,
    ) -> Result<Polyhedron, Exhausted> {
        let round = |c: Constraint| if self.is_integer { c.rounded_for_integers() } else { c };
        let guards: Vec<_> = self.constraints(text).into_iter().map(round).collect();
        self.tighten(state.guard(&guards, &options(), budget).into_polyhedron(), budget)
    }

    fn tighten(&self, state: Polyhedron, budget: &Budget) -> Result<Polyhedron, Exhausted> {
        if self.is_integer { state.tighten_integers(&state.variables(), budget) } else { Ok(state) }
    }

    /// The same few round bounds for every variable of every loop.
    fn thresholds(&self) -> Polyhedron {
        let axes = (0..self.variables.len()).map(|index| Polynomial::var(Var::new(index)));
        let faces = axes.flat_map(|axis| [-&axis, axis]).flat_map(|side| {
            [-1, 0, 1, 2, 4, 16, 256].map(|n| Constraint::non_negative(&side + Polynomial::from(n)))
        });
        Polyhedron::new(faces).expect("bounds are affine")
    }

    fn polynomial(&self, text: &str) -> Polynomial {
        Polynomial::parse(text, self.variables).expect(text)
    }

    pub(crate) fn constraints(&self, text: &str) -> Vec<Constraint> {
        use Relation::{Equal, Greater, GreaterEqual, Less, LessEqual};
        let read = |text: &str| {
            [LessEqual, GreaterEqual, Less, Greater, Equal].into_iter().find_map(|relation| {
                let (left, right) = text.split_once(&relation.to_string())?;
                Constraint::from_relation(self.polynomial(left) - self.polynomial(right), relation)
            })
        };
        text.split_terminator(',').map(|part| read(part).expect(part)).collect()
    }

    pub(crate) fn assignments(&self, text: &str) -> Vec<(Var, Polynomial)> {
        let read = |part: &str| {
            let (name, value) = part.split_once(":=")?;
            Some((self.polynomial(name).max_variable()?, self.polynomial(value)))
        };
        text.split(',').map(|part| read(part).expect(part)).collect()
    }
}

fn options() -> Options {
    Options::default().with_method(Method::Targeted).with_rounds(2).with_coefficient_bits(12)
}
