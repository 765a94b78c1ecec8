//! Sparse rows stored end to end.

/// Rows of `(column, coefficient)` entries. A column that repeats in a row counts as the sum.
#[derive(Clone, Debug, Default)]
pub(super) struct Matrix {
    entries: Vec<(usize, f64)>,
    spans: Vec<(usize, usize)>,
}

impl Matrix {
    pub(super) fn clear(&mut self) {
        self.entries.clear();
        self.spans.clear();
    }

    pub(super) fn push(&mut self, row: impl IntoIterator<Item = (usize, f64)>) {
        let start = self.entries.len();
        self.entries.extend(row);
        self.spans.push((start, self.entries.len()));
    }

    pub(super) fn row_count(&self) -> usize {
        self.spans.len()
    }

    pub(super) fn entry_count(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn row(&self, index: usize) -> &[(usize, f64)] {
        let (start, end) = self.spans[index];
        &self.entries[start..end]
    }

    /// Replaces `products` by the product of each row with `vector`.
    pub(super) fn multiply(&self, vector: &[f64], products: &mut Vec<f64>) {
        products.clear();
        products.extend(self.spans.iter().map(|&(from, to)| dot(&self.entries[from..to], vector)));
    }
}

pub(super) fn dot(row: &[(usize, f64)], vector: &[f64]) -> f64 {
    row.iter().map(|&(column, coefficient)| coefficient * vector[column]).sum()
}
