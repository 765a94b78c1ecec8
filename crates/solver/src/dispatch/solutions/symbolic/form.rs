//! A normal form for real functions: sums of rational multiples of products of powers of atoms.
//!
//! An atom is a variable, a constant such as pi, or a function applied to a form. Exponents are
//! rational. A whole exponent takes any base, another needs a base that is not negative, and a negative
//! one needs a base that is not zero. Like terms cancel exactly, which intervals cannot make them do.
//!
//! Every operation keeps one promise: wherever the operation on its operands is defined, the result
//! is defined and has the same value. The result may be defined in more places, as `x / x` becomes 1.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use boxwood_budget::{Budget, Exhausted};
use boxwood_cad::Algebraic;
use boxwood_interval::Interval;
use boxwood_num::Rational;
use rustc_hash::FxHashMap;

use super::constants::Root;

/// The number of [`Kind::Offset`] among the variables. A problem's own variables come before it.
pub(super) const OFFSET: usize = 63;
/// The most atoms in a form, counted as if it were written out.
const MAX_SIZE: u64 = 20_000;
/// The deepest nesting of functions, which bounds the recursion of every operation.
const MAX_DEPTH: u32 = 24;
/// The most bits in a power of a number.
const MAX_BITS: u64 = 1 << 17;
/// A power of a sum is multiplied out up to this exponent, if that gives at most this many terms.
const MAX_EXPANSION: (i64, u64) = (8, 60);

/// Why a computation has no result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Stop {
    /// More work might give one.
    Limit(Exhausted),
    /// The methods do not apply, or a form has grown too large.
    Unsupported,
    /// The result would have no value at any point.
    Undefined,
}

impl From<Exhausted> for Stop {
    fn from(limit: Exhausted) -> Self {
        Self::Limit(limit)
    }
}

pub(crate) type Outcome<T> = Result<T, Stop>;

/// Lets a caller go on to another method.
pub(super) fn unless_unsupported<T>(outcome: Outcome<T>) -> Outcome<Option<T>> {
    match outcome {
        Err(Stop::Unsupported) => Ok(None),
        other => other.map(Some),
    }
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Kind {
    Variable(usize),
    /// A positive variable: the distance from a point that is being studied.
    Offset,
    Pi,
    /// A number of degree three or more.
    Algebraic(Algebraic),
    /// A simple zero of a function, by its position in [`Algebra::roots`].
    Root(usize),
    /// A form under an exponent that cannot be multiplied out.
    Base(Sum),
    /// The exponential of a product. A rational factor of the argument is the atom's exponent.
    Exp(Product),
    Log(Sum),
    Sin(Sum),
    Cos(Sum),
    Atan(Sum),
}

/// Equal atoms of one [`Algebra`] are the same object.
#[derive(Clone)]
pub(super) struct Atom(Rc<Interned>);

struct Interned {
    number: usize,
    kind: Kind,
    variables: u64,
    size: u64,
    depth: u32,
    /// The enclosure of a constant.
    value: Option<Interval>,
}

impl Atom {
    pub(super) fn kind(&self) -> &Kind {
        &self.0.kind
    }

    /// One bit for each variable that it depends on.
    pub(super) fn variables(&self) -> u64 {
        self.0.variables
    }

    pub(super) fn value(&self) -> Option<Interval> {
        self.0.value
    }

    pub(super) fn is_positive(&self) -> bool {
        matches!(self.kind(), Kind::Offset | Kind::Exp(_))
            || self.value().is_some_and(|value| value.lo() > 0.0)
    }

    /// The form that a function is applied to.
    pub(super) fn argument(&self) -> Option<Sum> {
        self.kind().argument()
    }
}

impl Kind {
    fn argument(&self) -> Option<Sum> {
        match self {
            Self::Exp(product) => Some(product.clone().into()),
            Self::Base(u) | Self::Log(u) | Self::Sin(u) | Self::Cos(u) | Self::Atan(u) => {
                Some(u.clone())
            }
            _ => None,
        }
    }
}

impl PartialEq for Atom {
    fn eq(&self, other: &Self) -> bool {
        self.0.number == other.0.number
    }
}

impl Eq for Atom {}

impl Ord for Atom {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.number.cmp(&other.0.number)
    }
}

impl PartialOrd for Atom {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl Hash for Atom {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.0.number.hash(state);
    }
}

/// Adds up the numbers of equal keys, and drops those that come to zero.
fn collect_like<K: Ord>(mut entries: Vec<(K, Rational)>) -> Vec<(K, Rational)> {
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    entries.dedup_by(|later, kept| {
        let is_like = later.0 == kept.0;
        if is_like {
            kept.1 = &kept.1 + &later.1;
        }
        is_like
    });
    entries.retain(|entry| !entry.1.is_zero());
    entries
}

/// Distinct atoms in order, with exponents that are not zero.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Product(Vec<(Atom, Rational)>);

impl FromIterator<(Atom, Rational)> for Product {
    fn from_iter<I: IntoIterator<Item = (Atom, Rational)>>(powers: I) -> Self {
        Self(collect_like(powers.into_iter().collect()))
    }
}

impl Product {
    pub(super) fn of(atom: &Atom, exponent: Rational) -> Self {
        Self::from_iter([(atom.clone(), exponent)])
    }

    pub(super) fn powers(&self) -> &[(Atom, Rational)] {
        &self.0
    }

    pub(super) fn times(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    /// Multiplies the exponents. That is the power if `exponent` is whole or the atoms are positive.
    pub(super) fn raised(&self, exponent: &Rational) -> Self {
        self.0.iter().map(|(atom, own)| (atom.clone(), own * exponent)).collect()
    }

    pub(super) fn inverse(&self) -> Self {
        self.raised(&(-1).into())
    }

    /// The powers that pass `test`, and the others.
    pub(super) fn partition(&self, test: impl Fn(&Atom, &Rational) -> bool) -> (Self, Self) {
        let (passed, others) = self.0.iter().cloned().partition(|(atom, e)| test(atom, e));
        (Self(passed), Self(others))
    }

    /// The one atom, if its exponent is 1.
    pub(super) fn as_atom(&self) -> Option<&Atom> {
        match &self.0[..] {
            [(atom, exponent)] if exponent.is_one() => Some(atom),
            _ => None,
        }
    }

    pub(super) fn variables(&self) -> u64 {
        self.0.iter().fold(0, |all, (atom, _)| all | atom.variables())
    }

    pub(super) fn size(&self) -> u64 {
        1 + self.0.iter().map(|(atom, _)| atom.0.size).sum::<u64>()
    }
}

/// Distinct products in order, with coefficients that are not zero.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Sum(Vec<(Product, Rational)>);

impl FromIterator<(Product, Rational)> for Sum {
    fn from_iter<I: IntoIterator<Item = (Product, Rational)>>(terms: I) -> Self {
        Self(collect_like(terms.into_iter().collect()))
    }
}

impl From<Product> for Sum {
    fn from(product: Product) -> Self {
        Self(vec![(product, Rational::one())])
    }
}

impl From<&Atom> for Sum {
    fn from(atom: &Atom) -> Self {
        match atom.kind() {
            Kind::Base(base) => base.clone(),
            _ => Product::of(atom, Rational::one()).into(),
        }
    }
}

impl Sum {
    pub(super) fn number(value: impl Into<Rational>) -> Self {
        Self::from_iter([(Product::default(), value.into())])
    }

    pub(super) fn total(parts: impl IntoIterator<Item = Self>) -> Self {
        parts.into_iter().flat_map(|part| part.0).collect()
    }

    pub(super) fn terms(&self) -> &[(Product, Rational)] {
        &self.0
    }

    pub(super) fn powers(&self) -> impl Iterator<Item = &(Atom, Rational)> {
        self.0.iter().flat_map(|(product, _)| product.powers())
    }

    pub(super) fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn as_number(&self) -> Option<Rational> {
        match &self.0[..] {
            [] => Some(Rational::zero()),
            [(product, value)] if product.0.is_empty() => Some(value.clone()),
            _ => None,
        }
    }

    pub(super) fn variables(&self) -> u64 {
        self.0.iter().fold(0, |all, (product, _)| all | product.variables())
    }

    pub(super) fn is_constant(&self) -> bool {
        self.variables() == 0
    }

    pub(super) fn size(&self) -> u64 {
        self.0.iter().map(|(product, _)| product.size()).sum()
    }

    pub(super) fn plus(&self, other: &Self) -> Self {
        self.0.iter().chain(&other.0).cloned().collect()
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        self.plus(&other.negated())
    }

    pub(super) fn negated(&self) -> Self {
        self.scaled(&(-1).into())
    }

    pub(super) fn scaled(&self, factor: &Rational) -> Self {
        self.0.iter().map(|(product, c)| (product.clone(), c * factor)).collect()
    }

    /// The first coefficient, and the sum divided by it.
    pub(super) fn monic(&self) -> (Rational, Self) {
        let first = self.0.first().map_or_else(Rational::one, |term| term.1.clone());
        let rest = self.scaled(&first.recip());
        (first, rest)
    }

    /// Each atom with the least exponent that it has in a term, where that is not zero.
    pub(super) fn common_factor(&self) -> Product {
        let mut least = BTreeMap::<&Atom, (&Rational, usize)>::new();
        for (atom, exponent) in self.powers() {
            let entry = least.entry(atom).or_insert((exponent, 0));
            *entry = (entry.0.min(exponent), entry.1 + 1);
        }
        least.retain(|_, (exponent, count)| exponent.is_negative() || *count == self.0.len());
        least.into_iter().map(|(atom, (exponent, _))| (atom.clone(), exponent.clone())).collect()
    }

    /// The atoms at every depth, each once, with arguments before their functions.
    pub(super) fn atoms(&self) -> Vec<Atom> {
        let (mut found, mut pending) = (std::collections::BTreeSet::new(), vec![self.clone()]);
        while let Some(sum) = pending.pop() {
            for (atom, _) in sum.powers() {
                if found.insert(atom.clone()) {
                    pending.extend(atom.argument());
                }
            }
        }
        found.into_iter().collect()
    }
}

/// The numbers of the variables in a set of them.
pub(super) fn members(variables: u64) -> impl Iterator<Item = usize> + Clone {
    (0..=OFFSET).filter(move |variable| variables >> variable & 1 == 1)
}

/// The table of atoms, and what has been computed from them.
pub(super) struct Algebra<'b> {
    pub(super) budget: &'b Budget,
    atoms: RefCell<FxHashMap<Kind, Atom>>,
    pub(super) roots: RefCell<Vec<Rc<Root>>>,
    pub(super) derivatives: RefCell<FxHashMap<(Sum, usize), Sum>>,
    pub(super) factorisations: RefCell<FxHashMap<Sum, Vec<Sum>>>,
}

impl<'b> Algebra<'b> {
    pub(super) fn new(budget: &'b Budget) -> Self {
        Self {
            budget,
            atoms: RefCell::default(),
            roots: RefCell::default(),
            derivatives: RefCell::default(),
            factorisations: RefCell::default(),
        }
    }

    /// The atom as it is given. The functions in `functions` simplify first.
    pub(super) fn atom(&self, kind: Kind) -> Outcome<Atom> {
        let argument = kind.argument().unwrap_or_default();
        self.budget.spend(20 + 10 * argument.size())?;
        if let Some(known) = self.atoms.borrow().get(&kind) {
            return Ok(known.clone());
        }
        let variables = match kind {
            Kind::Variable(number) => 1 << number,
            Kind::Offset => 1 << OFFSET,
            _ => argument.variables(),
        };
        let depth = 1 + argument.powers().map(|(atom, _)| atom.0.depth).max().unwrap_or(0);
        if depth > MAX_DEPTH {
            return Err(Stop::Unsupported);
        }
        let value = (variables == 0).then(|| self.enclose_constant_atom(&kind));
        let (number, size) = (self.atoms.borrow().len(), 1 + argument.size());
        let interned = Interned { number, kind: kind.clone(), variables, size, depth, value };
        Ok(self.atoms.borrow_mut().entry(kind).or_insert(Atom(Rc::new(interned))).clone())
    }

    pub(super) fn leaf(&self, kind: Kind) -> Outcome<Sum> {
        Ok((&self.atom(kind)?).into())
    }

    pub(super) fn mul(&self, a: &Sum, b: &Sum) -> Outcome<Sum> {
        let mut terms = Vec::new();
        for (left, c) in a.terms() {
            for (right, d) in b.terms() {
                let powers = (left.0.len() + right.0.len()) as u64;
                self.budget.spend(30 + 10 * powers + (c.bits() + d.bits()) / 4)?;
                terms.extend(self.term(&left.times(right), c * d)?.0);
            }
        }
        let product = Sum::from_iter(terms);
        if product.size() > MAX_SIZE { Err(Stop::Unsupported) } else { Ok(product) }
    }

    pub(super) fn divided_by(&self, sum: &Sum, divisor: &Product) -> Outcome<Sum> {
        self.mul(sum, &divisor.inverse().into())
    }

    /// A multiple of a product, with the whole powers of numbers and of short sums multiplied out.
    pub(super) fn term(&self, product: &Product, mut coefficient: Rational) -> Outcome<Sum> {
        let (mut kept, mut expanded) = (Vec::new(), Vec::new());
        for (atom, exponent) in product.powers() {
            let mut exponent = exponent.clone();
            if let Kind::Base(base) = atom.kind() {
                let whole = exponent.floor().to_i64().ok_or(Stop::Unsupported)?;
                if let Some(number) = base.as_number() {
                    coefficient *= whole_power(&number, whole)?;
                    exponent -= Rational::from(whole);
                } else if is_short(base.terms().len(), whole) {
                    expanded.extend((0..whole).map(|_| base));
                    exponent -= Rational::from(whole);
                }
            }
            kept.push((atom.clone(), exponent));
        }
        let rest = Sum::from_iter([(kept.into_iter().collect(), coefficient)]);
        expanded.into_iter().try_fold(rest, |all, base| self.mul(&all, base))
    }

    /// The common factor of the terms, and the sum divided by it, which has no denominators.
    pub(super) fn strip(&self, sum: &Sum) -> Outcome<(Product, Sum)> {
        let common = sum.common_factor();
        let rest = if common.0.is_empty() { sum.clone() } else { self.divided_by(sum, &common)? };
        Ok((common, rest))
    }
}

/// `base`, which is not zero, to a whole power.
pub(super) fn whole_power(base: &Rational, exponent: i64) -> Outcome<Rational> {
    let magnitude = u32::try_from(exponent.unsigned_abs()).map_err(|_| Stop::Unsupported)?;
    if !base.abs().is_one() && base.bits().saturating_mul(magnitude.into()) > MAX_BITS {
        return Err(Stop::Unsupported);
    }
    Ok(if exponent < 0 { base.recip() } else { base.clone() }.pow(magnitude))
}

/// Whether a positive power of a sum of so many terms is worth multiplying out.
fn is_short(terms: usize, exponent: i64) -> bool {
    let (most, most_terms) = MAX_EXPANSION;
    let count = |exponent: u64| {
        (1..=exponent).fold(1, |count: u64, k| count.saturating_mul(terms as u64 + k - 1) / k)
    };
    exponent == 1 || (2..=most).contains(&exponent) && count(exponent as u64) <= most_terms
}
