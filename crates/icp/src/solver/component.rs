//! Sets of constraints that share no variable are solved apart, so their splits do not multiply.

use indexmap::IndexMap;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxBuildHasher;

use super::network::{Definition, Network};

/// Atoms that are connected through their variables, with every quantity in them. All lists are sorted.
#[derive(Debug, Default)]
pub(super) struct Component {
    pub(super) atoms: Vec<usize>,
    pub(super) variables: Vec<usize>,
    pub(super) products: Vec<usize>,
    pub(super) sums: Vec<usize>,
}

impl Component {
    /// The quantities of `atoms`, which are sorted, whether connected or not.
    pub(super) fn new(atoms: Vec<usize>, network: &Network) -> Self {
        let mut quantities = crate::Reasons::new();
        for quantity in atoms.iter().map(|&atom| network.atoms[atom].quantity) {
            quantities.insert(quantity);
            network.for_each_part(quantity, |part| quantities.insert(part));
            network.for_each_variable(quantity, |variable| quantities.insert(variable));
        }
        let mut component = Self { atoms, ..Self::default() };
        for quantity in quantities.iter() {
            match network.definitions[quantity] {
                Definition::Variable(_) => component.variables.push(quantity),
                Definition::Product(_) => component.products.push(quantity),
                Definition::Sum(_) => component.sums.push(quantity),
            }
        }
        component
    }

    /// The connected parts, smallest first.
    pub(super) fn divide(&self, network: &Network) -> Vec<Self> {
        let mut classes = UnionFind::new(network.definitions.len());
        for &quantity in self.products.iter().chain(&self.sums) {
            network.for_each_part(quantity, |part| _ = classes.union(quantity, part));
        }
        let mut groups = IndexMap::<usize, Vec<usize>, FxBuildHasher>::default();
        for &atom in &self.atoms {
            groups.entry(classes.find_mut(network.atoms[atom].quantity)).or_default().push(atom);
        }
        let mut parts: Vec<Self> =
            groups.into_values().map(|atoms| Self::new(atoms, network)).collect();
        parts.sort_by_key(|part| part.variables.len());
        parts
    }

    /// The position of a variable's quantity in `variables`.
    pub(super) fn position(&self, variable: usize) -> usize {
        self.variables.partition_point(|&other| other < variable)
    }

    /// The number of parts in all definitions, and of atoms: the work of one pass over them.
    pub(super) fn size(&self, network: &Network) -> u64 {
        let definitions = self.products.iter().chain(&self.sums);
        definitions.map(|&quantity| network.size(quantity)).sum::<u64>() + self.atoms.len() as u64
    }
}
