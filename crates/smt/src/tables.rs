//! Maps that stay in the processor's cache on large problems.
//!
//! A problem is built in the order of its text, so neighbouring steps touch neighbouring indices.
//! One large hash table scatters them, and then takes longer per entry the larger it grows.

use std::hash::Hash;
use std::ops::Index;

use boxwood_expr::Term;
use boxwood_poly::{Polynomial, Var};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;

use crate::sat::{Literal, Variable};

/// A key that is a small number.
pub(crate) trait Dense: Copy {
    fn number(self) -> usize;
}

impl Dense for Term {
    fn number(self) -> usize {
        self.index()
    }
}

impl Dense for Var {
    fn number(self) -> usize {
        self.index()
    }
}

impl Dense for Literal {
    fn number(self) -> usize {
        self.index()
    }
}

impl Dense for Variable {
    fn number(self) -> usize {
        self.index()
    }
}

/// A map with a slot for every key up to the largest.
#[derive(Clone, Debug)]
pub(crate) struct Table<V>(Vec<Option<V>>);

impl<V> Default for Table<V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<V> Table<V> {
    pub(crate) fn get(&self, key: impl Dense) -> Option<&V> {
        self.0.get(key.number())?.as_ref()
    }

    pub(crate) fn get_mut(&mut self, key: impl Dense) -> Option<&mut V> {
        self.0.get_mut(key.number())?.as_mut()
    }

    pub(crate) fn slot(&mut self, key: impl Dense) -> &mut Option<V> {
        if self.0.len() <= key.number() {
            self.0.resize_with(key.number() + 1, || None);
        }
        &mut self.0[key.number()]
    }

    /// Returns the value that was there.
    pub(crate) fn insert(&mut self, key: impl Dense, value: V) -> Option<V> {
        self.slot(key).replace(value)
    }

    pub(crate) fn remove(&mut self, key: impl Dense) -> Option<V> {
        self.0.get_mut(key.number())?.take()
    }
}

impl<K: Dense, V> Index<K> for Table<V> {
    type Output = V;

    fn index(&self, key: K) -> &V {
        self.get(key).expect("the key was inserted")
    }
}

/// The positions in a sorted list of terms. It costs in proportion to the list, not to the arena.
pub(crate) enum Places<'a> {
    /// The index of the first term, and the positions from that index on.
    Dense(usize, Vec<u32>),
    Sparse(&'a [Term]),
}

impl<'a> Places<'a> {
    pub(crate) fn new(sorted: &'a [Term]) -> Self {
        const MAX_SLOTS_PER_TERM: usize = 32;
        let [first, last] = [sorted.first(), sorted.last()].map(|t| t.map_or(0, |t| t.index()));
        if last - first > MAX_SLOTS_PER_TERM * sorted.len() {
            return Self::Sparse(sorted);
        }
        let mut positions = vec![0; last - first + 1];
        (0..).zip(sorted).for_each(|(position, term)| positions[term.index() - first] = position);
        Self::Dense(first, positions)
    }

    /// The term must be in the list.
    pub(crate) fn of(&self, term: Term) -> usize {
        match self {
            Self::Dense(first, positions) => positions[term.index() - first] as usize,
            Self::Sparse(sorted) => sorted.partition_point(|&other| other < term),
        }
    }
}

/// Neighbouring indices that share a hash table.
const SHARD_WIDTH: usize = 256;

/// The index by which to shard a polynomial.
pub(crate) fn locality(polynomial: &Polynomial) -> usize {
    let leading = polynomial.leading_term().and_then(|term| term.0.powers().last());
    leading.map_or(0, |power| power.0.index())
}

/// Where a key lies in a [`Sharded`] map.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Place {
    shard: u32,
    position: u32,
}

/// A hash map cut into shards by an index that each key mentions. Entries stay.
#[derive(Clone, Debug)]
pub(crate) struct Sharded<K, V>(Vec<IndexMap<K, V, FxBuildHasher>>);

impl<K, V> Default for Sharded<K, V> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<K: Hash + Eq, V: Copy> Sharded<K, V> {
    /// The key's place and value, which is `fresh` if it is new. Equal keys need equal `index`es.
    pub(crate) fn intern(&mut self, key: K, index: usize, fresh: V) -> (Place, V) {
        let shard = index / SHARD_WIDTH;
        if self.0.len() <= shard {
            self.0.resize_with(shard + 1, IndexMap::default);
        }
        let entry = self.0[shard].entry(key);
        let place = Place { shard: shard as u32, position: entry.index() as u32 };
        (place, *entry.or_insert(fresh))
    }

    pub(crate) fn key(&self, place: Place) -> &K {
        self.0[place.shard as usize].get_index(place.position as usize).expect("entries stay").0
    }
}
