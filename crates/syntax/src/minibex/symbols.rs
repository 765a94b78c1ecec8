//! What the names of a model mean.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::function::Defined;
use super::value::Value;

#[derive(Clone)]
pub(super) enum Symbol {
    Value(Value),
    Function(Rc<Defined>),
}

#[derive(Default)]
pub(super) struct Symbols {
    /// Each symbol, and whether it still has to be used.
    table: FxHashMap<Box<str>, (Symbol, bool)>,
}

impl Symbols {
    pub(super) fn contains(&self, name: &str) -> bool {
        self.table.contains_key(name)
    }

    /// Looks a name up, which counts as a use.
    pub(super) fn read(&mut self, name: &str) -> Option<&Symbol> {
        let (symbol, awaits_use) = self.table.get_mut(name)?;
        *awaits_use = false;
        Some(symbol)
    }

    /// Returns the symbol that this one hides.
    pub(super) fn bind(&mut self, name: &str, symbol: Symbol) -> Option<Symbol> {
        self.table.insert(name.into(), (symbol, false)).map(|(hidden, _)| hidden)
    }

    /// Binds a name that must be used before it is removed.
    pub(super) fn bind_for_use(&mut self, name: &str, value: Value) {
        self.table.insert(name.into(), (Symbol::Value(value), true));
    }

    /// Removes a name, and says whether it was used if it had to be.
    pub(super) fn remove(&mut self, name: &str) -> bool {
        self.table.remove(name).is_none_or(|(_, awaits_use)| !awaits_use)
    }

    /// In no particular order.
    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.table.keys().map(|name| &**name)
    }
}
