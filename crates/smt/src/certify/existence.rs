//! Evidence for a model that is a box: the equations that evaluation leaves open, as many of the
//! box's variables as there are equations, and a matrix with which Krawczyk's test succeeds.

use boxwood_certificate::internal::format::{self, Existence, TermId};
use boxwood_certificate::internal::{Program, Slots};
use boxwood_expr::{Term, View};
use boxwood_interval::Interval;
use boxwood_num::Relation;

use super::Certifier;
use super::model::float;
use super::prover::Float;
use crate::{Model, Value};

/// Newton steps that move the box's middle onto the solution.
const NEWTON_STEPS: usize = 4;
/// Relative radii to try, smallest first: the other assertions must hold on the whole box.
const RADII: [f64; 5] = [1e-15, 1e-14, 1e-13, 1e-11, 1e-9];

pub(super) struct Proved {
    pub(super) values: Vec<(TermId, format::Value)>,
    pub(super) test: Option<Existence>,
}

pub(super) fn prove(
    certifier: &mut Certifier<'_>,
    order: &[Term],
    unknowns: &[(Term, Interval)],
    model: &Model,
) -> Option<Proved> {
    let budget = certifier.budget;
    let terms = &mut certifier.terms;
    let is_open = |&term: &Term| {
        let is_equation =
            matches!(terms.view(term), View::Compare(Relation::Equal | Relation::NotEqual, ..));
        is_equation && model.evaluate(terms, term, budget) == Ok(None)
    };
    let equations: Vec<Term> = order.iter().copied().filter(is_open).collect();
    let decided = terms.rewrite(&equations, |terms, term| match terms.view(term) {
        View::Ite(condition, a, b) => match model.evaluate(terms, condition, budget) {
            Ok(Some(Value::Boolean(taken))) => {
                if taken {
                    a
                } else {
                    b
                }
            }
            _ => term,
        },
        _ => term,
    });
    let mut slots = Slots::default();
    let mut program = |&equation: &Term| {
        let sides = terms.children(equation).try_into().ok()?;
        Program::<Float>::difference(
            terms,
            sides,
            certifier.statement.division(),
            &mut slots,
            budget,
        )
        .ok()
    };
    let programs = decided.iter().map(&mut program).collect::<Option<Vec<_>>>()?;
    let range = |&term: &Term| model.value(terms, terms.as_variable(term)?).enclosure().map(Float);
    let mut system = Equations {
        programs,
        ranges: slots.terms().iter().map(range).collect::<Option<_>>()?,
        budget,
    };
    let movable: Vec<usize> = (0..system.ranges.len())
        .filter(|&slot| unknowns.iter().any(|u| u.0 == slots.terms()[slot]))
        .collect();
    let (columns, inverse) = system.enclose(&movable)?;

    let mut id = |term| certifier.exporter.id(terms, term);
    let mut values = Vec::new();
    for &slot in &columns {
        let Float(range) = system.ranges[slot];
        values.push((
            id(slots.terms()[slot]),
            format::Value::Interval(float(range.lo())?, float(range.hi())?),
        ));
    }
    for &(term, range) in
        unknowns.iter().filter(|u| !columns.iter().any(|&slot| slots.terms()[slot] == u.0))
    {
        values.push((id(term), format::Value::Number(float(range.mid())?)));
    }
    let inverse = inverse
        .iter()
        .map(|row| row.iter().map(|&entry| float(entry)).collect())
        .collect::<Option<_>>()?;
    let test = (!equations.is_empty())
        .then(|| Existence { equations: equations.into_iter().map(id).collect(), inverse });
    Some(Proved { values, test })
}

struct Equations<'a> {
    programs: Vec<Program<Float>>,
    ranges: Vec<Float>,
    budget: &'a boxwood_budget::Budget,
}

impl Equations<'_> {
    /// Chooses the unknowns, fixes the other movable slots at their middles, and leaves a box that
    /// passes the test. Returns the unknowns and the matrix.
    fn enclose(&mut self, movable: &[usize]) -> Option<(Vec<usize>, Vec<Vec<f64>>)> {
        movable
            .iter()
            .for_each(|&slot| self.ranges[slot] = Float(self.ranges[slot].0.mid().into()));
        let (columns, inverse) = invert(&self.slopes()?, movable)?;
        let mut steps: Vec<Interval> = Vec::new();
        for _ in 0..NEWTON_STEPS {
            columns.iter().zip(&steps).for_each(|(&slot, &step)| {
                self.ranges[slot] = Float((self.ranges[slot].0 - step).mid().into())
            });
            let residuals = self
                .programs
                .iter()
                .map(|p| p.range(&self.ranges, self.budget).ok()?)
                .collect::<Option<Vec<Float>>>()?;
            steps = inverse
                .iter()
                .map(|row| row.iter().zip(&residuals).map(|(&y, f)| y * f.0).sum::<Interval>())
                .collect();
        }
        let centre: Vec<f64> = columns.iter().map(|&slot| self.ranges[slot].0.mid()).collect();
        for radius in RADII {
            let radii: Vec<f64> = centre
                .iter()
                .zip(&steps)
                .map(|(c, step)| 4.0 * step.mag() + radius * c.abs().max(1e-200))
                .collect();
            let offsets: Vec<Interval> = radii.iter().map(|&r| Interval::new(-r, r)).collect();
            (0..columns.len())
                .for_each(|i| self.ranges[columns[i]] = Float(offsets[i] + centre[i]));
            let slopes = self.slopes()?;
            let image = |i: usize| {
                let entry = |j: usize| {
                    f64::from(u8::from(i == j))
                        - (0..columns.len())
                            .map(|k| inverse[i][k] * slopes[k][columns[j]])
                            .sum::<Interval>()
                };
                (0..columns.len()).map(|j| entry(j) * offsets[j]).sum::<Interval>() - steps[i]
            };
            // Half the radius leaves room for the checker's middle to differ by a rounding.
            if (0..columns.len()).all(|i| image(i).mag() < radii[i] / 2.0) {
                return Some((columns, inverse));
            }
        }
        None
    }

    fn slopes(&self) -> Option<Vec<Vec<Interval>>> {
        let row = |program: &Program<Float>| {
            Some(
                program
                    .slopes(&self.ranges, self.budget)
                    .ok()??
                    .into_iter()
                    .map(|slope| slope.0)
                    .collect(),
            )
        };
        self.programs.iter().map(row).collect()
    }
}

/// Gauss-Jordan elimination that picks each row's largest entry among `candidates`. Returns the
/// columns picked and the inverse of the square matrix that they form.
pub(super) fn invert(
    slopes: &[Vec<Interval>],
    candidates: &[usize],
) -> Option<(Vec<usize>, Vec<Vec<f64>>)> {
    let (size, width) = (slopes.len(), slopes.first().map_or(0, Vec::len));
    let augmented = |(i, row): (usize, &Vec<Interval>)| {
        row.iter().map(|s| s.mid()).chain((0..size).map(|j| f64::from(u8::from(i == j)))).collect()
    };
    let mut rows: Vec<Vec<f64>> = slopes.iter().enumerate().map(augmented).collect();
    let mut columns = Vec::new();
    for i in 0..size {
        let free = candidates.iter().copied().filter(|column| !columns.contains(column));
        let column = free
            .max_by(|&a, &b| rows[i][a].abs().total_cmp(&rows[i][b].abs()))
            .filter(|&c| rows[i][c].is_normal())?;
        let pivot: Vec<f64> = rows[i].iter().map(|entry| entry / rows[i][column]).collect();
        for row in &mut rows {
            let factor = row[column];
            row.iter_mut().zip(&pivot).for_each(|(entry, p)| *entry -= factor * p);
        }
        rows[i] = pivot;
        columns.push(column);
    }
    Some((columns, rows.into_iter().map(|row| row[width..].to_vec()).collect()))
}
