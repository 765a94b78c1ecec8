//! What the equation of a product or a sum says about each quantity in it.
//!
//! Every rule reads the box and lists ranges that all solutions in it lie in. An empty one means that
//! there is no solution.

use boxwood_interval::Interval;

use super::network::Atom;
use super::range::{End, Range, SIDES};
use super::trail::Trail;

/// The findings of one contraction, and scratch space.
#[derive(Debug, Default)]
pub(super) struct Deductions {
    pub(super) ranges: Vec<(usize, Range)>,
    /// A variable and a gap in its range, where it is best split.
    pub(super) gap: Option<(usize, Interval)>,
    tails: Vec<Range>,
}

impl Deductions {
    /// Records that `variable` lies in one of two ranges.
    pub(super) fn push_pieces(&mut self, variable: usize, pieces: [Range; 2], trail: &Trail) {
        let [first, second] = pieces.map(|piece| piece.intersect(trail.range(variable)));
        if !first.is_empty() && !second.is_empty() && first.intersect(second).is_empty() {
            let (a, b) = (first.closure(), second.closure());
            self.gap = Some((variable, Interval::new(a.hi().min(b.hi()), a.lo().max(b.lo()))));
        }
        self.ranges.push((variable, first.hull(second)));
    }

    /// Propagates `slack = sum of terms`, in time linear in their number.
    pub(super) fn solve_sum(&mut self, slack: usize, terms: &[(usize, Interval)], trail: &Trail) {
        let term = |at: usize| trail.range(terms[at].0) * terms[at].1.into();
        self.fill_tails(terms.len(), Range::ZERO, |at, tail| term(at) + tail);
        if !self.push_whole(slack, trail) {
            return;
        }
        let mut rest = trail.range(slack);
        for (at, &(part, coefficient)) in terms.iter().enumerate() {
            if rest == Range::ENTIRE {
                break;
            }
            let share = rest + -self.tails[at + 1];
            if !term(at).is_subset(share) {
                self.ranges.push((part, share.divide(coefficient.into())));
            }
            rest = rest + -term(at);
        }
    }

    /// Propagates `product = product of powers` by division and roots.
    pub(super) fn solve_product(
        &mut self,
        product: usize,
        factors: &[(usize, u32)],
        trail: &Trail,
    ) {
        self.for_each_factor(product, factors, trail, |(variable, exponent), others| {
            let powers = trail.range(product).quotients(others);
            if exponent % 2 == 1 {
                powers.map(|piece| piece.roots(exponent)[1])
            } else {
                let possible = trail.range(variable).powi(exponent);
                let [first, second] = powers.map(|piece| piece.intersect(possible));
                first.hull(second).roots(exponent)
            }
        });
    }

    /// Contracts `product = product of powers` by a Newton step for each factor.
    pub(super) fn newton_product(
        &mut self,
        product: usize,
        factors: &[(usize, u32)],
        trail: &Trail,
    ) {
        self.for_each_factor(product, factors, trail, |(variable, exponent), others| {
            let (range, others) = (trail.range(variable).closure(), others.closure());
            let centre = Interval::point(crate::boxes::centre(range));
            let excess = trail.range(product).closure() - centre.powi(exponent) * others;
            newton_step(centre, excess, range.powi(exponent - 1) * others * f64::from(exponent))
        });
    }

    /// Opens an end of the atom's quantity that lies on the forbidden value.
    pub(super) fn avoid_hole(&mut self, atom: &Atom, trail: &Trail) {
        let Some(hole) = atom.hole() else { return };
        let [lower, upper] = SIDES.map(|side| {
            let end = trail.range(atom.quantity).end(side);
            End { open: end.open || end.value == hole.lo(), ..end }
        });
        self.ranges.push((atom.quantity, Range::between(lower, upper)));
    }

    /// Encloses the product, and then each factor by `solve`, which gets the product of the others.
    fn for_each_factor(
        &mut self,
        product: usize,
        factors: &[(usize, u32)],
        trail: &Trail,
        solve: impl Fn((usize, u32), Range) -> [Range; 2],
    ) {
        let power = |at: usize| trail.range(factors[at].0).powi(factors[at].1);
        self.fill_tails(factors.len(), Range::ONE, |at, tail| power(at) * tail);
        if !self.push_whole(product, trail) {
            return;
        }
        let mut head = Range::ONE;
        for (at, &factor) in factors.iter().enumerate() {
            self.push_pieces(factor.0, solve(factor, head * self.tails[at + 1]), trail);
            head = head * power(at);
        }
    }

    /// Folds `count` parts from the right, keeping every partial result.
    fn fill_tails(&mut self, count: usize, neutral: Range, join: impl Fn(usize, Range) -> Range) {
        self.tails.clear();
        self.tails.resize(count + 1, neutral);
        (0..count).rev().for_each(|at| self.tails[at] = join(at, self.tails[at + 1]));
    }

    /// Records the fold of all parts as a range of `whole`, and tells whether the range that `whole`
    /// already has can narrow the parts in turn.
    fn push_whole(&mut self, whole: usize, trail: &Trail) -> bool {
        let (enclosure, known) = (self.tails[0], trail.range(whole));
        self.ranges.push((whole, enclosure));
        !enclosure.is_subset(known) && !enclosure.intersect(known).is_empty()
    }
}

/// The `x` with `slope * (x - centre)` in `excess`.
pub(super) fn newton_step(centre: Interval, excess: Interval, slope: Interval) -> [Range; 2] {
    <[Interval; 2]>::from(excess.div_pieces(slope)).map(|step| (centre + step).into())
}
