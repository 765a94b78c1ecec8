//! Scalars, vectors and matrices: their shapes, and ways to rearrange them.

use std::fmt;
use std::ops::Range;
use std::rc::Rc;

use boxwood_expr::Term;

use crate::Position;
use crate::error::{Result, fail};
use crate::limits::ENTRIES;

/// Layers, rows and columns. A column vector of n entries is 1 by n by 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Shape(pub(super) [usize; 3]);

impl Shape {
    pub(super) const SCALAR: Self = Self([1; 3]);

    pub(super) fn checked(sizes: [usize; 3], at: Position) -> Result<Self> {
        if sizes.iter().fold(1_usize, |product, &size| product.saturating_mul(size)) > ENTRIES {
            fail!(at, Limit, "the array has more than the limit of {ENTRIES} entries");
        }
        Ok(Self(sizes))
    }

    pub(super) fn len(self) -> usize {
        self.0.iter().product()
    }

    /// The axes that indices address, in order: a vector takes one index whichever way it lies.
    pub(super) fn axes(self) -> Range<usize> {
        match self.0 {
            [1, _, 1] => 1..2,
            [1, 1, _] => 2..3,
            [1, _, _] => 1..3,
            _ => 0..3,
        }
    }

    /// The name of the entry at `offset`, such as `m(2,1)`.
    pub(super) fn entry_name(self, name: &str, offset: usize) -> String {
        let [_, rows, columns] = self.0;
        let place = [offset / (rows * columns), offset / columns % rows, offset % columns];
        let indices: Vec<_> = place[self.axes()].iter().map(|i| (i + 1).to_string()).collect();
        format!("{name}({})", indices.join(","))
    }
}

impl fmt::Display for Shape {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            [1, 1, 1] => f.write_str("a scalar"),
            [1, rows, 1] => write!(f, "a column of {rows}"),
            [1, 1, columns] => write!(f, "a row of {columns}"),
            [1, rows, columns] => write!(f, "a {rows} by {columns} matrix"),
            [layers, rows, columns] => write!(f, "{layers} matrices of {rows} by {columns}"),
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Entry {
    Term(Term),
    /// An end that is `None` is infinite.
    Interval(Option<Term>, Option<Term>),
    Infinity {
        positive: bool,
    },
}

/// An array, stored by layer, then row, then column.
#[derive(Clone, Debug)]
pub(super) struct Value {
    pub(super) shape: Shape,
    pub(super) entries: Rc<[Entry]>,
}

impl Value {
    pub(super) fn scalar(entry: Entry) -> Self {
        Self { shape: Shape::SCALAR, entries: Rc::new([entry]) }
    }

    pub(super) fn of_terms(shape: Shape, terms: impl IntoIterator<Item = Term>) -> Self {
        Self { shape, entries: terms.into_iter().map(Entry::Term).collect() }
    }

    /// The value in `shape`. A scalar fills it, and stacked matrices fill an array of them.
    pub(super) fn broadcast(self, shape: Shape, at: Position) -> Result<Self> {
        let [layers, rows, columns] = shape.0;
        match self.entries[..] {
            _ if self.shape == shape => Ok(self),
            _ if self.shape.0 == [1, layers * rows, columns] => Ok(Self { shape, ..self }),
            [only] => Ok(Self { shape, entries: vec![only; shape.len()].into() }),
            _ => fail!(at, Sort, "expected {shape}, found {}", self.shape),
        }
    }

    pub(super) fn expect_scalar(&self, at: Position) -> Result<Entry> {
        match self.entries[..] {
            [only] => Ok(only),
            _ => fail!(at, Sort, "expected a scalar, found {}", self.shape),
        }
    }

    /// The block with these ranges on the first of its [axes](Shape::axes), and all of the others.
    pub(super) fn select(&self, ranges: &[Range<usize>]) -> Self {
        let mut block = self.shape.0.map(|size| 0..size);
        self.shape.axes().zip(ranges).for_each(|(axis, range)| block[axis] = range.clone());
        let [layers, rows, columns] = block;
        let ([_, height, width], mut entries) = (self.shape.0, Vec::new());
        for row in
            layers.clone().flat_map(|layer| rows.clone().map(move |row| layer * height + row))
        {
            entries.extend_from_slice(&self.entries[row * width..][columns.clone()]);
        }
        Self { shape: Shape([layers.len(), rows.len(), columns.len()]), entries: entries.into() }
    }

    pub(super) fn transposed(&self, at: Position) -> Result<Self> {
        let [1, rows, columns] = self.shape.0 else {
            fail!(at, Sort, "cannot transpose {}", self.shape);
        };
        let entries = (0..rows * columns).map(|i| self.entries[i % rows * columns + i / rows]);
        Ok(Self { shape: Shape([1, columns, rows]), entries: entries.collect() })
    }

    /// `(a, b)` or `(a; b)`.
    pub(super) fn join(parts: &[Self], side_by_side: bool, at: Position) -> Result<Self> {
        let (first, axis) = (parts[0].shape, if side_by_side { 2 } else { 1 });
        let agrees = |part: &Self| (1..3).all(|a| a == axis || part.shape.0[a] == first.0[a]);
        if let Some(odd) = parts.iter().find(|part| part.shape.0[0] > 1 || !agrees(part)) {
            fail!(at, Sort, "cannot join {first} and {}", odd.shape);
        }
        let mut sizes = first.0;
        sizes[axis] = parts.iter().map(|part| part.shape.0[axis]).sum();
        let shape = Shape::checked(sizes, at)?;
        let runs = if side_by_side { sizes[1] } else { 1 };
        let mut entries = Vec::with_capacity(shape.len());
        for (run, part) in (0..runs).flat_map(|run| parts.iter().map(move |part| (run, part))) {
            let length = part.entries.len() / runs;
            entries.extend_from_slice(&part.entries[run * length..][..length]);
        }
        Ok(Self { shape, entries: entries.into() })
    }
}
