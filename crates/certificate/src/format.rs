//! The certificate as data. In JSON a variant is `{"its-name": fields}`, or just its name if it has
//! none; several unnamed fields are an array.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Signed;
use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

pub use crate::algebra::Signs;
use crate::{Fault, limits};

/// The latest version.
pub(crate) const VERSION: u64 = 2;

/// A position in the terms of a check.
pub type TermId = usize;
/// An atom's position in [`Proof::atoms`] plus one, negated for its negation.
pub type Literal = i64;
/// Coefficients, each with powers of numeric terms, which count as variables.
pub type Polynomial = Vec<(Number, Vec<(TermId, u32)>)>;

/// A rational, written `"-3"` or `"-3/4"`.
#[derive(Clone, Debug)]
pub struct Number(pub BigRational);

/// An answer with its evidence.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Check {
    /// The terms that the evidence mentions, each after its operands.
    pub(crate) terms: Vec<Term>,
    /// The answer.
    pub(crate) claim: Claim,
}

/// One node of a term.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Term {
    /// A constant.
    Number(Number),
    /// A name, and how many variables of that name the problem mentions that were declared earlier.
    Variable(String, usize),
    /// An operator or function, by its SMT-LIB name, and its operands.
    Apply(String, Vec<TermId>),
    /// A base and a whole exponent.
    Power(TermId, u32),
    /// Variables and a body.
    Forall(Vec<TermId>, TermId),
    /// Variables and a body.
    Exists(Vec<TermId>, TermId),
    /// An uninterpreted function, named as a variable is, and its operands.
    Call(String, usize, Vec<TermId>),
    /// The witness of a quantified formula for its variable at this position.
    Witness(TermId, usize),
}

/// What is claimed.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Claim {
    /// The model makes the assertions true.
    Sat(Model),
    /// The model makes the assertions true, loosened by the statement's precision.
    DeltaSat(Model),
    /// The assertions give the empty clause.
    Unsat(Proof),
    /// The optimum lies between two bounds that are within the statement's gap.
    Optimum {
        /// A model in which the objective is at least as good as `attained`.
        model: Model,
        /// The upper bound of a minimum, or the lower bound of a maximum.
        attained: Number,
        /// The other bound.
        bound: Number,
        /// The empty clause, from the assertions and "the objective is better than `bound`".
        proof: Proof,
    },
    /// The objective passes every level.
    Unbounded {
        /// A free numeric variable of the problem.
        level: TermId,
        /// The least level that is considered.
        start: Number,
        /// Variables, each with a term in the level.
        curve: Vec<(TermId, TermId)>,
        /// The empty clause, from "the level is at least `start`" and "the curve's point is no
        /// solution whose objective passes the level".
        proof: Proof,
    },
    /// The assertions imply each of some linear constraints.
    Implies {
        /// The constraints.
        faces: Vec<TermId>,
        /// Has the unit clause of each face among its steps.
        proof: Proof,
    },
    /// The solutions are exactly one in each box.
    Roots {
        /// The free variables of the assertions.
        variables: Vec<TermId>,
        /// They are disjoint.
        boxes: Vec<Isolated>,
        /// The empty clause, from the assertions and "the point is in no box's core".
        proof: Proof,
    },
    /// There is no evidence, for this reason. It counts as one trusted step.
    Unproved(String),
}

/// A box with a solution. Its core is where the equations hold in its inscribed ellipsoid.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Isolated {
    /// A centre and a radius for each variable.
    pub axes: Vec<(Number, Number)>,
    /// A solution in the box.
    pub model: Model,
    /// As many equations as there are radii that are not zero.
    pub equations: Vec<TermId>,
    /// Roughly the inverse of their Jacobian: a row for each such radius, a column for each equation.
    pub inverse: Vec<Vec<Number>>,
}

/// Values for variables; the others are 0 or false.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Model {
    /// For variables, and for roots, divisions by zero and applications that must be known exactly.
    pub values: Vec<(TermId, Value)>,
    /// The numbers in which each [`Value::Polynomial`] is written.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub roots: Vec<Root>,
    /// Equations that have a common solution in the box of the [`Value::Interval`]s.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub existence: Option<Existence>,
    /// Quantified formulas, each with a refutation of "the body is not true" for `forall`, or "not
    /// false" for `exists`, after the values are put in for its free variables.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub quantifiers: Vec<(TermId, Proof)>,
}

/// The value of a term.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Value {
    /// A truth value.
    Boolean(bool),
    /// A rational.
    Number(Number),
    /// An algebraic number.
    Root(Root),
    /// A position in [`Model::roots`], and the coefficients, lowest first, of a polynomial in it.
    Polynomial(usize, Vec<Number>),
    /// Some number between these.
    Interval(Number, Number),
}

/// A root of the polynomial with these whole coefficients, lowest first, between two numbers at
/// which it has opposite signs.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Root(pub Vec<Number>, pub Number, pub Number);

/// Krawczyk's test, at the middle of the box.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Existence {
    /// Comparisons whose sides are equal at the solution, as many as there are intervals.
    pub equations: Vec<TermId>,
    /// Roughly the inverse of their Jacobian: a row for each interval, a column for each equation.
    pub inverse: Vec<Vec<Number>>,
}

/// Clauses, each justified by a rule.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    /// What the literals mean.
    pub atoms: Vec<Atom>,
    /// Each clause and why it holds.
    pub steps: Vec<(Vec<Literal>, Rule)>,
}

/// A statement that is either true or false.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Atom {
    /// The formula is true, rather than false or undefined.
    Holds(TermId),
    /// The polynomial has one of the signs. An undefined term counts as 0 in it.
    Sign(Polynomial, Signs),
}

/// Why a clause holds. Each rule shows that the negations of its literals contradict each other.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Rule {
    /// By what the claim assumes of this formula.
    Assumption(TermId),
    /// By the truth table of this formula's connective.
    Connective(TermId),
    /// The first term is a comparison that is true or false, so the second, within it, is defined.
    Defined(TermId, TermId),
    /// By the meaning of this term's operator, where it is defined.
    Definition(TermId),
    /// These two applications, or divisions by zero, agree if their arguments do.
    Congruence(TermId, TermId),
    /// The body of this true `forall` or false `exists` is the same at these values.
    Instance(TermId, Vec<Number>),
    /// The same at these terms, which are never undefined.
    Instantiate(TermId, Vec<TermId>),
    /// This quantified formula has the truth value that its body has at its witnesses.
    Skolem(TermId),
    /// By the law of this name, for these terms, where they are defined.
    Law(String, Vec<TermId>),
    /// By a derivation on the signs of polynomials.
    Arithmetic(Vec<Inference>),
    /// By unit propagation on these earlier steps, in order.
    Resolution(Vec<usize>),
    /// Without evidence, by this method.
    Trusted(String),
}

/// A step of a derivation. It adds a fact, a polynomial with its possible signs, to a list that
/// starts with the clause's [`Atom::Sign`] literals, negated. A fact with no sign closes the case.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Inference {
    /// The difference of the sides of a comparison that is known to be true or false.
    Comparison(TermId),
    /// A sum of products of facts.
    Sum(Vec<Summand>),
    /// The first fact is a constant times these powers of facts, which narrows the first factor.
    Factor(usize, Vec<(usize, u32)>),
    /// One case for each set of signs of the polynomial. The cases follow in order.
    Split(Polynomial, Vec<Signs>),
    /// The cases `p <= 0` and `p - 1 >= 0`, for a polynomial with whole values.
    Branch(Polynomial),
    /// These facts in one variable are contradictory. The numbers separate their roots.
    Univariate(Vec<usize>, Vec<Number>),
    /// These equations over the integers have no solution modulo this number.
    Residues(Vec<usize>, u16),
    /// These conditions are contradictory, by a search over boxes.
    Intervals(Vec<Condition>, Vec<Move>),
}

/// A product of a polynomial, a square and powers of facts.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Summand {
    /// Its sign is known only if it is constant.
    pub times: Polynomial,
    /// The base of the square.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub square: Option<Polynomial>,
    /// Facts with exponents.
    pub facts: Vec<(usize, u32)>,
}

/// A constraint of a search over boxes.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Condition {
    /// A fact, evaluated as this term, which expands to its polynomial.
    Fact(usize, TermId),
    /// What is known about this comparison.
    Comparison(TermId),
}

/// A step of a search over boxes, which starts from the whole space.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Move {
    /// Forward-backward contraction by this condition.
    Contract(usize),
    /// Contraction by the mean-value form of a linear combination of conditions, about a point with
    /// a coordinate for each variable.
    Combine(Vec<(usize, Number)>, Vec<Number>),
    /// The same by the second-order form about the first point, taken as slopes about the second.
    Expand(Vec<(usize, Number)>, Vec<Number>, Vec<Number>),
    /// Cuts off one side of a centre, by the series of a condition there.
    Series {
        /// The condition.
        condition: usize,
        /// The variable, which is the centre plus or minus a power of a positive `h`.
        variable: usize,
        /// The centre.
        centre: Number,
        /// Whether the side is that above the centre.
        above: bool,
        /// The power, which is negative for a series about infinity.
        power: i32,
        /// How many terms are computed.
        terms: usize,
    },
    /// Goes on where this variable is at most the number, and keeps the rest for later.
    Split(usize, Number),
    /// The box is empty. Goes on with the part that was kept last.
    Close,
}

impl Check {
    /// The first version that has all its parts.
    pub(crate) fn least_version(&self) -> u64 {
        let is_new_term = |term: &Term| matches!(term, Term::Call(..) | Term::Witness(..));
        let is_new_inference = |inference: &Inference| match inference {
            Inference::Intervals(_, moves) => {
                moves.iter().any(|m| matches!(m, Move::Series { .. }))
            }
            _ => matches!(inference, Inference::Residues(..)),
        };
        let is_new_rule = |rule: &Rule| match rule {
            Rule::Arithmetic(inferences) => inferences.iter().any(is_new_inference),
            _ => matches!(rule, Rule::Instantiate(..) | Rule::Skolem(_) | Rule::Law(..)),
        };
        let mut rules = self.claim.proofs().flat_map(|proof| &proof.steps).map(|step| &step.1);
        let is_new = matches!(self.claim, Claim::Roots { .. } | Claim::Unbounded { .. })
            || self.terms.iter().any(is_new_term)
            || rules.any(is_new_rule);
        if is_new { 2 } else { 1 }
    }
}

/// The proofs of a claim, borrowed as the claim is.
macro_rules! proofs {
    ($claim:expr, $iter:ident) => {{
        let (models, proof) = match $claim {
            Claim::Sat(model) | Claim::DeltaSat(model) => (vec![model], None),
            Claim::Unsat(proof) | Claim::Implies { proof, .. } | Claim::Unbounded { proof, .. } => {
                (Vec::new(), Some(proof))
            }
            Claim::Optimum { model, proof, .. } => (vec![model], Some(proof)),
            Claim::Roots { boxes, proof, .. } => {
                (boxes.$iter().map(|Isolated { model, .. }| model).collect(), Some(proof))
            }
            Claim::Unproved(_) => (Vec::new(), None),
        };
        let pairs = models.into_iter().flat_map(|model| model.quantifiers.$iter());
        pairs.map(|(_, proof)| proof).chain(proof)
    }};
}

impl Claim {
    pub(crate) fn proofs(&self) -> impl Iterator<Item = &Proof> {
        proofs!(self, iter)
    }

    pub(crate) fn proofs_mut(&mut self) -> impl Iterator<Item = &mut Proof> {
        proofs!(self, iter_mut)
    }
}

impl Proof {
    /// Whether a step is trusted.
    pub fn has_gap(&self) -> bool {
        self.steps.iter().any(|(_, rule)| matches!(rule, Rule::Trusted(_)))
    }
}

impl From<&boxwood_num::Rational> for Number {
    fn from(value: &boxwood_num::Rational) -> Self {
        Self(value.into())
    }
}

impl Serialize for Number {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(&self.0)
    }
}

impl<'de> Deserialize<'de> for Number {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        if text.len() > limits::MAX_DIGITS {
            return Err(de::Error::custom(Fault::Limit("digits")));
        }
        let (numerator, denominator) = text.split_once('/').unwrap_or((&text, "1"));
        let whole = |digits: &str| {
            let magnitude = digits.strip_prefix('-').unwrap_or(digits);
            digits.parse::<BigInt>().ok().filter(|_| magnitude.bytes().all(|b| b.is_ascii_digit()))
        };
        match (whole(numerator), whole(denominator)) {
            // Reducing would let a file buy a long gcd with every number; comparison does not need it.
            (Some(n), Some(d)) if d.is_positive() => Ok(Self(BigRational::new_raw(n, d))),
            _ => Err(de::Error::custom("expected a number such as \"-3/4\"")),
        }
    }
}
