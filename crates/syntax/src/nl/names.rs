//! The names that `.col` and `.row` files give.

use rustc_hash::FxHashSet;

/// The names of a model's variables, constraints and objectives. Without them the variables are
/// `v0`, `v1` and so on.
#[derive(Clone, Debug, Default)]
pub struct Names {
    pub(super) columns: Vec<String>,
    pub(super) rows: Vec<String>,
}

impl Names {
    /// No names.
    pub fn new() -> Self {
        Self::default()
    }

    /// Takes the text of a `.col` file: one variable a line.
    #[must_use]
    pub fn with_columns(self, text: &str) -> Self {
        Self { columns: lines(text), ..self }
    }

    /// Takes the text of a `.row` file: the constraints and then the objectives. Errors use them.
    #[must_use]
    pub fn with_rows(self, text: &str) -> Self {
        Self { rows: lines(text), ..self }
    }

    /// Whether the columns name each of `count` variables once, and at most `extra` defined ones.
    pub(super) fn fit(&self, count: usize, extra: usize) -> bool {
        let mut seen = FxHashSet::default();
        (count..=count + extra).contains(&self.columns.len())
            && self.columns[..count].iter().all(|name| !name.is_empty() && seen.insert(name))
    }
}

fn lines(text: &str) -> Vec<String> {
    let text = text.trim_start_matches('\u{feff}').trim_end();
    text.lines().map(|line| line.trim().replace(char::is_control, " ")).collect()
}
