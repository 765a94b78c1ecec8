//! A case with every nonlinear subterm given a column of its own.
//!
//! Objective and rows are then linear in the columns, and each new column is a product, a quotient
//! or a function of one argument. Those few shapes have tight linear envelopes, so a box has a
//! linear relaxation whose error shrinks with the square of its width. Convex pieces are relaxed by
//! tangents, which are exact where they touch, and need no splitting at all.
//!
//! Every feasible point of the case extends to values of all columns, by their definitions. A box
//! over the columns, and each inequality of the relaxation, holds for all such extensions.

mod blame;
mod build;
mod curve;
mod cuts;
mod envelopes;
mod gomory;
mod linearize;
mod program;
mod propagate;
mod relaxation;
mod rlt;
mod smooth;
mod squares;
mod tightening;

use boxwood_expr::tape::{Tape, Workspace};
use boxwood_interval::{Interval, Unary};

use self::curve::Curve;
pub(crate) use self::program::WarmStart;
pub(crate) use self::propagate::Propagator;
pub(crate) use self::relaxation::Relaxation;
pub(crate) use self::smooth::{Derivatives, Multipliers};

/// A combination of columns, none of which is a sum itself.
struct Sum {
    terms: Vec<(usize, Interval)>,
    constant: Interval,
}

/// A column in terms of earlier ones.
enum Definition {
    Variable,
    Sum(Sum),
    Product(usize, usize),
    Quotient(usize, usize),
    Curve(Curve, usize),
    /// A term of which only interval and affine enclosures are known.
    Opaque(Tape),
}

impl Definition {
    fn operands(&self) -> impl Iterator<Item = usize> {
        let (terms, slots, pair): (&[_], &[_], _) = match self {
            Self::Variable => (&[], &[], [None; 2]),
            Self::Sum(sum) => (&sum.terms, &[], [None; 2]),
            Self::Product(a, b) | Self::Quotient(a, b) => (&[], &[], [Some(*a), Some(*b)]),
            Self::Curve(_, a) => (&[], &[], [Some(*a), None]),
            Self::Opaque(tape) => (&[], tape.slots(), [None; 2]),
        };
        let terms = terms.iter().map(|term: &(usize, Interval)| term.0);
        terms.chain(slots.iter().copied()).chain(pair.into_iter().flatten())
    }

    fn is_nonlinear(&self) -> bool {
        !matches!(self, Self::Variable | Self::Sum(_))
    }

    /// Encloses the column, given the ranges of the earlier ones.
    fn enclose(&self, bounds: &[Interval], workspace: &mut Workspace) -> Interval {
        match self {
            Self::Variable => Interval::ENTIRE,
            Self::Sum(sum) => sum.terms.iter().fold(sum.constant, |s, &(j, c)| s + c * bounds[j]),
            Self::Product(a, b) => bounds[*a] * bounds[*b],
            Self::Quotient(a, b) => bounds[*a] / bounds[*b],
            Self::Curve(curve, a) => curve.enclose(bounds[*a]),
            Self::Opaque(tape) => tape.enclose(bounds, workspace).value(0),
        }
    }
}

/// The envelopes that a column needs: the lower one if the problem gains by its being small.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
struct Sides {
    lower: bool,
    upper: bool,
}

impl Sides {
    const BOTH: Self = Self { lower: true, upper: true };

    fn flipped_if(self, flip: bool) -> Self {
        if flip { Self { lower: self.upper, upper: self.lower } } else { self }
    }
}

/// What the builder makes of a case. [`Lifted`] describes the fields.
struct Model {
    definitions: Vec<Definition>,
    is_whole: Vec<bool>,
    objective: usize,
    rows: Vec<(usize, Interval)>,
    stated_columns: usize,
    row_products: Vec<[usize; 3]>,
}

pub(crate) struct Lifted {
    /// The variables come first.
    definitions: Vec<Definition>,
    variable_count: usize,
    objective: usize,
    /// Columns with the ranges that the rows of the case give them.
    rows: Vec<(usize, Interval)>,
    /// The range that they give the objective's column.
    objective_row: Interval,
    /// The columns from here on serve the products of rows alone.
    stated_columns: usize,
    /// Triples of a sum, a row and a variable, where the first is the product of the others.
    row_products: Vec<[usize; 3]>,
    /// Triples of a product and the squares of its factors.
    minors: Vec<[usize; 3]>,
    /// Whether each column takes whole values only.
    is_whole: Vec<bool>,
    sides: Vec<Sides>,
    /// The columns of the linear program. Sums are written out there, and unused columns left out.
    program_columns: Vec<usize>,
    /// Each column's place among those.
    places: Vec<usize>,
    /// The variables on which some envelope depends.
    nonlinear_variables: Vec<usize>,
    /// The work of evaluating every definition.
    cost: u64,
}

impl Lifted {
    fn assemble(model: Model) -> Self {
        let sides = needed_sides(&model);
        let minors = minors(&model.definitions, &sides);
        let Model { definitions, is_whole, objective, rows, stated_columns, row_products } = model;
        let variable_count = definitions.partition_point(|d| matches!(d, Definition::Variable));
        let is_relaxed = |c: usize| definitions[c].is_nonlinear() && sides[c] != Sides::default();
        let program_columns: Vec<usize> =
            (0..definitions.len()).filter(|&c| c < variable_count || is_relaxed(c)).collect();
        let mut places = vec![usize::MAX; definitions.len()];
        program_columns.iter().enumerate().for_each(|(place, &column)| places[column] = place);
        let mut feeds_envelope = vec![false; definitions.len()];
        for (column, definition) in definitions.iter().enumerate().rev() {
            if feeds_envelope[column] || is_relaxed(column) {
                definition.operands().for_each(|operand| feeds_envelope[operand] = true);
            }
        }
        let cost = |definition: &Definition| match definition {
            Definition::Curve(..) => 6,
            Definition::Opaque(tape) => tape.cost(),
            _ => definition.operands().count() as u64,
        };
        let objective_row = rows.iter().find(|row| row.0 == objective);
        Self {
            objective_row: objective_row.map_or(Interval::ENTIRE, |row| row.1),
            stated_columns,
            row_products,
            minors,
            is_whole,
            nonlinear_variables: (0..variable_count).filter(|&v| feeds_envelope[v]).collect(),
            cost: 1 + definitions.iter().map(cost).sum::<u64>(),
            definitions,
            variable_count,
            objective,
            rows,
            sides,
            program_columns,
            places,
        }
    }

    /// The column that equals the objective.
    pub(crate) fn objective(&self) -> usize {
        self.objective
    }

    /// Columns with the ranges that the rows of the case give them.
    pub(crate) fn rows(&self) -> &[(usize, Interval)] {
        &self.rows
    }

    /// The work of evaluating every definition.
    pub(crate) fn cost(&self) -> u64 {
        self.cost
    }

    /// The size of the linear program.
    pub(crate) fn dimension(&self) -> usize {
        self.program_columns.len()
    }

    /// Approximates every column at a point.
    fn extend(&self, point: &[f64], workspace: &mut Workspace) -> Vec<f64> {
        let mut ranges: Vec<Interval> = point.iter().copied().map(Interval::point).collect();
        for definition in &self.definitions[self.variable_count..] {
            ranges.push(definition.enclose(&ranges, workspace));
        }
        ranges.into_iter().map(Interval::mid).collect()
    }
}

fn minors(definitions: &[Definition], sides: &[Sides]) -> Vec<[usize; 3]> {
    let relaxed = || definitions.iter().enumerate().filter(|(c, _)| sides[*c] != Sides::default());
    let mut squares = vec![None; definitions.len()];
    for (column, definition) in relaxed() {
        if let Definition::Curve(Curve::Plain(Unary::Powi(2)), base) = *definition {
            squares[base] = Some(column).filter(|_| sides[column].lower);
        }
    }
    let minor = |(column, definition): (usize, &Definition)| match *definition {
        Definition::Product(a, b) => Some([column, squares[a]?, squares[b]?]),
        _ => None,
    };
    relaxed().filter_map(minor).collect()
}

fn needed_sides(model: &Model) -> Vec<Sides> {
    let Model { definitions, objective, rows, row_products, .. } = model;
    let mut sides = vec![Sides::default(); definitions.len()];
    let need = |sides: &mut [Sides], column: usize, more: Sides| {
        sides[column].lower |= more.lower;
        sides[column].upper |= more.upper;
    };
    sides[*objective].lower = true;
    row_products.iter().for_each(|triple| sides[triple[0]] = Sides::BOTH);
    for &(column, range) in rows {
        need(
            &mut sides,
            column,
            Sides { lower: range.hi().is_finite(), upper: range.lo().is_finite() },
        );
    }
    for (column, definition) in definitions.iter().enumerate().rev() {
        let own = sides[column];
        match definition {
            _ if own == Sides::default() => {}
            Definition::Sum(sum) => {
                sum.terms
                    .iter()
                    .for_each(|&(j, c)| need(&mut sides, j, own.flipped_if(c.lo() < 0.0)));
            }
            _ => definition.operands().for_each(|operand| need(&mut sides, operand, Sides::BOTH)),
        }
    }
    sides
}
