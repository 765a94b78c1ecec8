//! Shared AND gates over literals, and their clauses.
//!
//! A gate is defined only in the polarity in which it is used (Plaisted and Greenbaum), and one
//! with a single parent is merged into it where that needs no distribution.

use boxwood_poly::{Polynomial, Var};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::problem::{Atoms, Clause, FALSE, TRUE};
use crate::sat::{Literal, Variable};
use crate::tables::{Place, Sharded, Table};

type Inputs = SmallVec<[Literal; 4]>;

pub(super) struct Circuit {
    pub(super) atoms: Atoms,
    /// The variables that are defined to equal polynomials.
    pub(super) names: FxHashMap<Polynomial, Var>,
    /// The terms that multiplying out long products has given.
    pub(super) expanded_terms: usize,
    gates: Sharded<Inputs, Literal>,
    /// By a gate's variable: its place in `gates`, and how many gates read it.
    outputs: Table<(Place, u32)>,
    required: Vec<Literal>,
}

impl Circuit {
    pub(super) fn new() -> Self {
        let (names, gates, outputs) = Default::default();
        Self { atoms: Atoms::new(), names, expanded_terms: 0, gates, outputs, required: Vec::new() }
    }

    pub(super) fn and(&mut self, inputs: impl IntoIterator<Item = Literal>) -> Literal {
        let mut inputs: Inputs = inputs.into_iter().filter(|&input| input != TRUE).collect();
        inputs.sort_unstable();
        inputs.dedup();
        if inputs.contains(&FALSE) || inputs.windows(2).any(|pair| pair[0] == !pair[1]) {
            return FALSE;
        }
        if inputs.len() <= 1 {
            return inputs.first().copied().unwrap_or(TRUE);
        }
        let fresh = Variable::new(self.atoms.len()).positive();
        let youngest = inputs[inputs.len() - 1].variable().index();
        let (place, gate) = self.gates.intern(inputs.clone(), youngest, fresh);
        if gate == fresh {
            inputs.iter().for_each(|&input| self.count_reader(input));
            self.outputs.insert(self.atoms.boolean().variable(), (place, 0));
        }
        gate
    }

    pub(super) fn or(&mut self, inputs: impl IntoIterator<Item = Literal>) -> Literal {
        !self.and(inputs.into_iter().map(|input| !input))
    }

    /// `(a and b) or (c and d)`.
    pub(super) fn either(&mut self, first: [Literal; 2], second: [Literal; 2]) -> Literal {
        if first[0] == !second[0] {
            // The same as two implications, which propagate at once and need no further gate.
            let branches = [self.or([second[0], first[1]]), self.or([first[0], second[1]])];
            return self.and(branches);
        }
        let branches = [self.and(first), self.and(second)];
        self.or(branches)
    }

    pub(super) fn require(&mut self, literal: Literal) {
        self.count_reader(literal);
        self.required.push(literal);
    }

    pub(super) fn require_any(&mut self, literals: impl IntoIterator<Item = Literal>) {
        let any = self.or(literals);
        self.require(any);
    }

    pub(super) fn into_clauses(self) -> (Atoms, Vec<Clause>) {
        let mut clauses = Vec::new();
        let mut defined = Table::default();
        let mut pending: Vec<_> = self.required.iter().rev().map(|&root| (None, root)).collect();
        while let Some((guard, literal)) = pending.pop() {
            let is_own = guard == Some(literal);
            if literal.is_positive()
                && let Some(inputs) = self.inputs(literal, is_own)
            {
                pending.extend(inputs.iter().rev().map(|&input| (guard, input)));
                continue;
            }
            let mut literals = self.disjuncts(literal, is_own);
            for &name in &literals {
                if self.inputs(name, true).is_some() && defined.insert(name, ()).is_none() {
                    pending.push((Some(name), name));
                }
            }
            literals.extend(guard.map(|name| !name));
            clauses.push(Clause { guard, literals });
        }
        (self.atoms, clauses)
    }

    /// The literals of which `root` is the disjunction. `open_root` opens it even if it is shared.
    fn disjuncts(&self, root: Literal, open_root: bool) -> Inputs {
        let (mut pending, mut disjuncts) = (Inputs::from_slice(&[root]), Inputs::new());
        while let Some(literal) = pending.pop() {
            match self.inputs(literal, open_root && literal == root) {
                Some(inputs) if !literal.is_positive() => {
                    pending.extend(inputs.iter().map(|&i| !i))
                }
                _ => disjuncts.push(literal),
            }
        }
        disjuncts
    }

    /// The inputs of a gate, of either polarity, that has one reader or may be `shared`.
    fn inputs(&self, literal: Literal, shared: bool) -> Option<&Inputs> {
        let &(place, readers) = self.outputs.get(literal.variable())?;
        (shared || readers <= 1).then(|| self.gates.key(place))
    }

    fn count_reader(&mut self, literal: Literal) {
        if let Some((_, readers)) = self.outputs.get_mut(literal.variable()) {
            *readers += 1;
        }
    }
}
