//! What names mean: a table with a trail, so that leaving a scope restores what it shadowed.
//!
//! The table holds only places in the trail and parts of hashes, so that it stays in the cache.

use std::hash::BuildHasher;
use std::sync::Arc;

use boxwood_expr::{Domain, Function};
use hashbrown::HashTable;
use hashbrown::hash_table::Entry;
use rustc_hash::FxBuildHasher;

use super::typed::Typed;
use crate::template::Template;

/// A function from `define-fun`, applied by substitution.
#[derive(Debug)]
pub(super) struct Macro {
    pub(super) parameters: Vec<Domain>,
    pub(super) result: Domain,
    pub(super) body: Template,
}

#[derive(Clone, Debug)]
pub(super) enum Meaning {
    Term(Typed),
    Macro(Arc<Macro>),
    Function(Function),
    /// It belongs to a theory that we lack, as the text says.
    Refused(Arc<str>),
}

#[derive(Debug)]
struct Binding<T> {
    name: Box<str>,
    meaning: T,
    /// The place of the binding that this one hides.
    shadowed: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
struct Slot {
    place: u32,
    hash: u32,
}

#[derive(Debug)]
pub(super) struct Scope<T> {
    table: HashTable<Slot>,
    trail: Vec<Binding<T>>,
    /// The bindings before this place still hold, but their names may be declared anew.
    retired: usize,
}

impl<T> Default for Scope<T> {
    fn default() -> Self {
        Self { table: HashTable::new(), trail: Vec::new(), retired: 0 }
    }
}

impl<T> Scope<T> {
    pub(super) fn get(&self, name: &str) -> Option<&T> {
        Some(&self.trail[self.place(name)?].meaning)
    }

    pub(super) fn is_taken(&self, name: &str) -> bool {
        self.place(name).is_some_and(|place| place >= self.retired)
    }

    pub(super) fn retire(&mut self) {
        self.retired = self.trail.len();
    }

    fn place(&self, name: &str) -> Option<usize> {
        let hash = short_hash(name);
        Some(self.table.find(spread(hash), binds(&self.trail, name, hash))?.place as usize)
    }

    pub(super) fn bind(&mut self, name: &str, meaning: T) {
        let place = u32::try_from(self.trail.len()).expect("fewer than 2^32 names fit in memory");
        let (hash, rehash) = (short_hash(name), |slot: &Slot| spread(slot.hash));
        let shadowed = match self.table.entry(spread(hash), binds(&self.trail, name, hash), rehash)
        {
            Entry::Occupied(slot) => Some(std::mem::replace(&mut slot.into_mut().place, place)),
            Entry::Vacant(slot) => {
                slot.insert(Slot { place, hash });
                None
            }
        };
        self.trail.push(Binding { name: name.into(), meaning, shadowed });
    }

    pub(super) fn names(&self) -> impl Iterator<Item = &str> {
        self.trail.iter().map(|binding| &*binding.name)
    }

    pub(super) fn mark(&self) -> usize {
        self.trail.len()
    }

    pub(super) fn restore(&mut self, mark: usize) {
        self.retired = self.retired.min(mark);
        for (offset, binding) in self.trail.drain(mark..).enumerate().rev() {
            let is_own = |slot: &Slot| slot.place as usize == mark + offset;
            let slot = self.table.find_entry(spread(short_hash(&binding.name)), is_own);
            let slot = slot.expect("the last binding of a name is in the table");
            match binding.shadowed {
                Some(place) => slot.into_mut().place = place,
                None => _ = slot.remove(),
            }
        }
    }
}

fn binds<T>(trail: &[Binding<T>], name: &str, hash: u32) -> impl Fn(&Slot) -> bool {
    move |slot| slot.hash == hash && *trail[slot.place as usize].name == *name
}

/// Names that differ only in their last character get neighbouring slots. Large files number their
/// names and use them nearly in order, so this spares most cache misses.
fn short_hash(name: &str) -> u32 {
    let (last, stem) = name.as_bytes().split_last().unwrap_or((&0, &[]));
    (FxBuildHasher.hash_one(stem) as u32).wrapping_add(u32::from(*last))
}

/// The table looks at both ends of a hash.
fn spread(hash: u32) -> u64 {
    u64::from(hash) * 0x1_0000_0001
}
