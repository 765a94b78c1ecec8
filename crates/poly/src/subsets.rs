//! The subsets of one size, for recombining the factors of an image.

/// Steps through the increasing lists of `size` positions below `count`.
pub(crate) struct Subsets {
    chosen: Vec<usize>,
    count: usize,
    started: bool,
}

impl Subsets {
    /// The subsets of a size that is at most `count`.
    pub(crate) fn new(count: usize, size: usize) -> Self {
        Self { chosen: (0..size).collect(), count, started: false }
    }

    pub(crate) fn advance(&mut self) -> Option<&[usize]> {
        if std::mem::replace(&mut self.started, true) {
            let slack = self.count - self.chosen.len();
            let moved = (0..self.chosen.len()).rfind(|&i| self.chosen[i] < i + slack)?;
            let first = self.chosen[moved] + 1;
            self.chosen[moved..].iter_mut().zip(first..).for_each(|(slot, next)| *slot = next);
        }
        Some(&self.chosen)
    }
}
