//! Enclosures that use derivatives to undo the dependency problem of plain intervals.
//!
//! Both rest on the mean value theorem, so they apply only to an output that is continuous on the
//! box, and otherwise fall back on the plain enclosure. None is ever wider than that.

use boxwood_interval::Interval;

use super::{Tape, Workspace};

/// Which end of an enclosure is being bounded.
#[derive(Clone, Copy)]
enum End {
    Lower,
    Upper,
}

impl End {
    /// The slope of the function whose minimum is wanted.
    fn orient(self, slope: Interval) -> Interval {
        match self {
            Self::Lower => slope,
            Self::Upper => -slope,
        }
    }

    /// The face of `range` on which this end is attained, or all of it if that is not known.
    fn face(self, range: Interval, slope: Interval) -> Interval {
        match self.orient(slope) {
            slope if slope.lo() >= 0.0 && range.lo().is_finite() => Interval::point(range.lo()),
            slope if slope.hi() <= 0.0 && range.hi().is_finite() => Interval::point(range.hi()),
            _ => range,
        }
    }

    /// Baumann's centre: the point of `range` that makes the mean-value form tightest at this end.
    fn centre(self, range: Interval, slope: Interval) -> Interval {
        let (face, slope) = (self.face(range, slope), self.orient(slope));
        let balanced =
            (slope.hi() * face.lo() - slope.lo() * face.hi()) / (slope.hi() - slope.lo());
        let guess = if balanced.is_finite() { balanced } else { 0.0 };
        Interval::point(guess.max(face.lo()).min(face.hi()))
    }
}

/// The range and the partial derivative of each input.
type Slopes = [(Interval, Interval)];

impl Tape {
    /// The mean-value form of an output, about the best centre for each end. Its excess shrinks
    /// with the square of the box's width. It costs about four passes.
    pub fn mean_value(
        &self,
        bounds: &[Interval],
        output: usize,
        workspace: &mut Workspace,
    ) -> Interval {
        self.refine(bounds, output, workspace, |slopes, workspace| {
            both_ends(|end| {
                let centre = slopes.iter().map(|&(range, slope)| end.centre(range, slope));
                let steps = slopes.iter().zip(centre.clone()).map(|(&(x, g), c)| g * (x - c));
                self.enclose_inputs(centre, workspace).value(output) + steps.sum::<Interval>()
            })
        })
    }

    /// Encloses an output with each variable in which it is monotonic fixed at the deciding end.
    /// That is exact up to rounding if all repeated variables are. It costs about four passes.
    pub fn monotonic(
        &self,
        bounds: &[Interval],
        output: usize,
        workspace: &mut Workspace,
    ) -> Interval {
        self.refine(bounds, output, workspace, |slopes, workspace| {
            both_ends(|end| self.enclose_inputs(face(slopes, end), workspace).value(output))
        })
    }

    /// The tightest enclosure that is worth its cost: one plain pass if no variable is repeated,
    /// monotonicity if that fixes every variable, and affine arithmetic on whatever remains.
    pub fn best_enclosure(
        &self,
        bounds: &[Interval],
        output: usize,
        workspace: &mut Workspace,
    ) -> Interval {
        let plain = self.enclose(bounds, workspace);
        if !self.repeats_a_variable {
            return plain.value(output);
        } else if !plain.continuity(output).is_continuous() {
            return self.enclose_affine(bounds, workspace).value(output);
        }
        self.refine_last_run(output, workspace, |slopes, workspace| {
            let mut on_face = |end: End| {
                if face(slopes, end).all(Interval::is_point) {
                    return self.enclose_inputs(face(slopes, end), workspace).value(output);
                }
                let Workspace { affine, continuity, .. } = workspace;
                self.run_affine(face(slopes, end), affine, continuity).value(output)
            };
            let one_face = face(slopes, End::Lower).eq(face(slopes, End::Upper));
            if one_face { on_face(End::Lower) } else { both_ends(on_face) }
        })
    }

    fn refine(
        &self,
        bounds: &[Interval],
        output: usize,
        workspace: &mut Workspace,
        method: impl FnOnce(&Slopes, &mut Workspace) -> Interval,
    ) -> Interval {
        self.enclose(bounds, workspace);
        self.refine_last_run(output, workspace, method)
    }

    /// Intersects the plain enclosure that is in the workspace with what `method` makes of it.
    fn refine_last_run(
        &self,
        output: usize,
        workspace: &mut Workspace,
        method: impl FnOnce(&Slopes, &mut Workspace) -> Interval,
    ) -> Interval {
        let register = self.outputs[output];
        let plain = workspace.ranges[register];
        if plain.is_empty() || !workspace.continuity[register].is_continuous() {
            return plain;
        }
        let mut slopes = std::mem::take(&mut workspace.slopes);
        let gradient = workspace.range_sweep.gradient(self, &workspace.ranges, output);
        slopes.clear();
        slopes.extend(workspace.ranges.iter().copied().zip(gradient.iter().copied()));
        let refined = method(&slopes, workspace);
        workspace.slopes = slopes;
        plain.intersect(refined)
    }
}

fn face(slopes: &Slopes, end: End) -> impl Iterator<Item = Interval> {
    slopes.iter().map(move |&(range, slope)| end.face(range, slope))
}

fn both_ends(mut bound: impl FnMut(End) -> Interval) -> Interval {
    Interval::new(bound(End::Lower).lo(), bound(End::Upper).hi())
}
