//! A stack of variables that holds each at most once.

use crate::Variable;

#[derive(Clone, Debug, Default)]
pub(super) struct Worklist {
    items: Vec<Variable>,
    listed: Vec<bool>,
}

impl Worklist {
    pub(super) fn add_variable(&mut self) {
        self.listed.push(false);
    }

    pub(super) fn insert(&mut self, variable: Variable) {
        if !std::mem::replace(&mut self.listed[variable.index()], true) {
            self.items.push(variable);
        }
    }

    pub(super) fn pop(&mut self) -> Option<Variable> {
        let variable = self.items.pop()?;
        self.listed[variable.index()] = false;
        Some(variable)
    }

    pub(super) fn items(&self) -> &[Variable] {
        &self.items
    }

    pub(super) fn retain(&mut self, mut keep: impl FnMut(Variable) -> bool) {
        self.items.retain(|&variable| {
            self.listed[variable.index()] = keep(variable);
            self.listed[variable.index()]
        });
    }
}
