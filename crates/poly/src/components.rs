//! The parts of a system that share no variable, and so can be solved apart.

use crate::Var;

/// Constraints that are linked, directly or through others, by the variables that they share.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Component {
    /// The positions of its constraints, in increasing order.
    pub members: Vec<usize>,
    /// Their variables, in increasing order.
    pub variables: Vec<Var>,
}

/// Groups constraints, each given by the variables that it mentions, in nearly linear time.
///
/// The components come in the order of their first members. A constraint without variables is a
/// component of its own, and a variable that no constraint mentions is in none.
pub fn components<S: IntoIterator<Item = Var>>(
    supports: impl IntoIterator<Item = S>,
) -> Vec<Component> {
    // A union-find forest over the constraints, in which each root is the least of its tree.
    let mut parents: Vec<usize> = Vec::new();
    let mut first_readers: Vec<Option<usize>> = Vec::new();
    for (position, support) in supports.into_iter().enumerate() {
        parents.push(position);
        for variable in support {
            first_readers.resize(first_readers.len().max(variable.index() + 1), None);
            let reader = *first_readers[variable.index()].get_or_insert(position);
            let (a, b) = (find(&mut parents, reader), find(&mut parents, position));
            parents[a.max(b)] = a.min(b);
        }
    }
    let mut components: Vec<Component> = Vec::new();
    let mut numbers = Vec::with_capacity(parents.len());
    for (position, &parent) in parents.iter().enumerate() {
        if parent == position {
            components.push(Component::default());
        }
        let number = if parent == position { components.len() - 1 } else { numbers[parent] };
        numbers.push(number);
        components[number].members.push(position);
    }
    for (index, reader) in first_readers.into_iter().enumerate() {
        if let Some(reader) = reader {
            components[numbers[reader]].variables.push(Var::new(index));
        }
    }
    components
}

/// The root of a node's tree. The path to it is halved on the way.
fn find(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_later_constraint_joins_two_earlier_components() {
        let supports: [&[usize]; 5] = [&[0], &[5, 3], &[], &[1, 2], &[2, 0]];
        let found = components(supports.map(|s| s.iter().map(|&index| Var::new(index))));
        let component = |members: &[usize], variables: &[usize]| Component {
            members: members.to_vec(),
            variables: variables.iter().map(|&index| Var::new(index)).collect(),
        };
        let expected =
            [component(&[0, 3, 4], &[0, 1, 2]), component(&[1], &[3, 5]), component(&[2], &[])];
        assert_eq!(found, expected);
    }
}
