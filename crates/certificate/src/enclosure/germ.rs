//! The sign of a term on one side of a point at which it vanishes, has a pole or is 0/0, or on the
//! way to infinity. Intervals alone cannot tell it there, however narrow they are.
//!
//! One variable is written as `c + h^q` or `c - h^q` for `h > 0`, and `H` is a range from 0 that holds
//! `h`. Each operation then has the value `h^v g(h)`. For some `n`, `g` has `n` continuous derivatives
//! on `H`, and its Taylor coefficients are known: those below `n` at 0, and those up to `n` over `H`.
//! With `n = 0` only its range for `h > 0` is known.
//!
//! If `g(0) = 0`, then `g(h) / h` is the mean of `g'(t h)` for `t` from 0 to 1. So coefficient `k` of
//! that quotient lies in the range of coefficient `k + 1` of `g`, and a factor `h` moves from `g` to
//! the power. Once none is left, Taylor's theorem with Lagrange's remainder gives the sign.

use boxwood_budget::{Budget, Exhausted};
use num_rational::BigRational;

use super::coefficient::Coefficient::{self, Within};
use super::coefficient::{compose, convolve, exponential, reciprocal};
use super::program::{MAX_ROOT, Operation, magnitudes, times_log};
use super::{Elementary, Enclosure, Program};
use crate::algebra::Signs;

/// The largest `n`, and the largest `|q|`.
const MAX_TERMS: usize = 20;
/// The largest `|v|`.
const MAX_VALUATION: i64 = 200;
/// Work for a product of two coefficients, which may be exact.
const PRODUCT_WORK: u64 = 60;

/// How a variable approaches a point, or with a negative power leaves it for infinity.
#[derive(Clone, Debug)]
pub struct Approach {
    /// The variable's slot.
    pub slot: usize,
    /// `c`.
    pub centre: BigRational,
    /// Whether the variable is above `c`.
    pub is_above: bool,
    /// `q`.
    pub power: i32,
    /// The `n` to start with.
    pub terms: usize,
}

/// `h^valuation g(h)`. There is one coefficient more `over` the range than `at` zero.
#[derive(Clone)]
struct Germ<E> {
    valuation: i64,
    at: Vec<Coefficient<E>>,
    over: Vec<Coefficient<E>>,
}

/// The arithmetic of germs on one range `H`. `None` stands for a term that may be undefined.
struct Side<'a, E> {
    reach: E,
    approach: &'a Approach,
}

impl<E: Enclosure> Program<E> {
    /// Its signs where the variable is strictly on one side of the centre in a box. `None` unless it
    /// is shown to be defined there.
    pub(super) fn signs_near(
        &self,
        approach: &Approach,
        ranges: &[E],
        budget: &Budget,
    ) -> Result<Option<Signs>, Exhausted> {
        let degree = approach.power.unsigned_abs();
        let offset = ranges[approach.slot].sub(&E::number(&approach.centre));
        let [_, distance] = if approach.is_above { offset } else { offset.neg() }.halves();
        let is_sane = (1..=MAX_TERMS).contains(&(degree as usize)) && approach.terms <= MAX_TERMS;
        if !is_sane || !distance.signs().contains(Signs::POSITIVE) {
            return Ok(None);
        }
        let root = if degree == 1 { distance } else { distance.root(degree) };
        let reach = if approach.power < 0 { root.recip() } else { root }.hull(&E::ratio(0, 1));
        let (side, mut germs) = (Side { reach, approach }, Vec::<Option<Germ<E>>>::new());
        let (size, step) = (approach.terms as u64 + 1, PRODUCT_WORK + E::WORK);
        budget.spend(self.work())?;
        for operation in &self.0 {
            let valuation = |a: usize| germs[a].as_ref().map_or(0, |germ| germ.valuation);
            let passes = match *operation {
                Operation::Slot(_) => degree.into(),
                Operation::Add(a, b) => 1 + valuation(a).abs_diff(valuation(b)),
                Operation::Mul(..) => size,
                Operation::Power(_, n) => size * u64::from(n.min(MAX_ROOT)),
                Operation::Recip(a)
                | Operation::Root(a, _)
                | Operation::Apply(_, a)
                | Operation::TimesLog(a) => 3 * size + valuation(a).unsigned_abs(),
                _ => 1,
            };
            budget.spend(passes * size * step)?;
            let germ = side.operation(operation, &germs, ranges);
            germs.push(germ.filter(|germ| germ.valuation.abs() <= MAX_VALUATION));
        }
        Ok(germs.pop().flatten().map(|germ| side.signs(&germ)))
    }
}

impl<E: Enclosure> Germ<E> {
    fn rough(valuation: i64, range: E) -> Self {
        Self { valuation, at: Vec::new(), over: vec![Within(range)] }
    }

    /// The same operation on the coefficients at zero and on those over the range.
    fn map(
        &self,
        valuation: i64,
        series: impl Fn(&[Coefficient<E>]) -> Vec<Coefficient<E>>,
    ) -> Self {
        let at = if self.at.is_empty() { Vec::new() } else { series(&self.at) };
        Self { valuation, at, over: series(&self.over) }
    }

    fn scaled(&self, factor: &Coefficient<E>) -> Self {
        self.map(self.valuation, |u| u.iter().map(|x| x.mul(factor)).collect())
    }

    fn mul(&self, other: &Self) -> Self {
        let product = |a: &[Coefficient<E>], b: &[Coefficient<E>]| {
            (0..a.len().min(b.len())).map(|k| convolve(a, b, k)).collect()
        };
        let (at, over) = (product(&self.at, &other.at), product(&self.over, &other.over));
        Self { valuation: self.valuation + other.valuation, at, over }
    }
}

impl<E: Enclosure> Side<'_, E> {
    fn constant(&self, value: Coefficient<E>) -> Germ<E> {
        let mut over = vec![Coefficient::ratio(0, 1); self.approach.terms + 1];
        over[0] = value;
        Germ { valuation: 0, at: over[..self.approach.terms].to_vec(), over }
    }

    /// The same value with every factor `h` taken out of `g`, and the range of `g` made tight.
    fn normal(&self, germ: &Germ<E>) -> Germ<E> {
        let zeros = germ.at.iter().take_while(|coefficient| coefficient.is_zero()).count();
        let (at, mut over) = (germ.at[zeros..].to_vec(), germ.over[zeros..].to_vec());
        let mut range = over[at.len()].range();
        for (first, whole) in at.iter().zip(&over).rev() {
            range = first.range().add(&self.reach.mul(&range)).meet(&whole.range());
        }
        if let Within(whole) = &mut over[0] {
            *whole = range;
        }
        Germ { valuation: germ.valuation + zeros as i64, at, over }
    }

    fn signs(&self, germ: &Germ<E>) -> Signs {
        self.normal(germ).over[0].range().signs()
    }

    /// The same value with a valuation that is no higher.
    fn lowered(&self, germ: &Germ<E>, valuation: i64) -> Germ<E> {
        let (Germ { mut at, mut over, .. }, reach) = (germ.clone(), Within(self.reach.clone()));
        for _ in valuation..germ.valuation {
            at.insert(0, Coefficient::ratio(0, 1));
            at.pop();
            for k in (0..over.len()).rev() {
                let scaled = over[k].mul(&reach);
                over[k] = if k == 0 { scaled } else { scaled.add(&over[k - 1]) };
            }
        }
        Germ { valuation, at, over }
    }

    /// The range of the whole value.
    fn value(&self, germ: &Germ<E>) -> E {
        let Germ { valuation, over, .. } = self.normal(germ);
        let base = if valuation < 0 { self.reach.recip() } else { self.reach.clone() };
        match valuation.unsigned_abs() as u32 {
            0 => over[0].range(),
            n => over[0].range().mul(&base.power(n)),
        }
    }

    fn add(&self, a: &Germ<E>, b: &Germ<E>) -> Germ<E> {
        if a.over[0].is_zero() || b.over[0].is_zero() {
            return if a.over[0].is_zero() { b } else { a }.clone();
        }
        let valuation = a.valuation.min(b.valuation);
        let (a, b) = (self.lowered(a, valuation), self.lowered(b, valuation));
        let sum = |a: &[Coefficient<E>], b: &[Coefficient<E>]| {
            a.iter().zip(b).map(|(a, b)| a.add(b)).collect()
        };
        Germ { valuation, at: sum(&a.at, &b.at), over: sum(&a.over, &b.over) }
    }

    /// Its normal form, if that shows it to have only these signs.
    fn with_signs(&self, germ: &Germ<E>, signs: Signs) -> Option<Germ<E>> {
        Some(self.normal(germ)).filter(|germ| signs.contains(germ.over[0].range().signs()))
    }

    fn recip(&self, germ: &Germ<E>) -> Option<Germ<E>> {
        self.with_signs(germ, !Signs::ZERO).map(|germ| germ.map(-germ.valuation, reciprocal))
    }

    fn power(&self, germ: &Germ<E>, exponent: u32) -> Germ<E> {
        if exponent > MAX_ROOT {
            return Germ::rough(0, self.value(germ).power(exponent));
        }
        let mut power = (1..exponent).fold(germ.clone(), |power, _| power.mul(germ));
        if let Within(range) = &mut power.over[0] {
            *range = germ.over[0].range().power(exponent);
        }
        power
    }

    fn root(&self, germ: &Germ<E>, degree: u32) -> Option<Germ<E>> {
        let (germ, d) = (self.with_signs(germ, !Signs::NEGATIVE)?, i64::from(degree));
        let valuation = germ.valuation.div_euclid(d);
        let germ = self.lowered(&germ, valuation * d);
        if germ.over[0].range().signs() != Signs::POSITIVE {
            return Some(Germ::rough(valuation, germ.over[0].range().root(degree)));
        }
        Some(germ.map(valuation, |u| {
            let part = Coefficient::ratio(1, d);
            let logarithm: Vec<_> =
                compose(Elementary::Log, u).iter().map(|x| x.mul(&part)).collect();
            exponential(u[0].root(degree), &logarithm)
        }))
    }

    /// `v log h + log g`. A finer scale of `h` leaves room to write that as `1/h` times a bounded term.
    fn log(&self, germ: &Germ<E>) -> Option<Germ<E>> {
        let germ = self.with_signs(germ, Signs::POSITIVE)?;
        let logarithm = germ.map(0, |u| compose(Elementary::Log, u));
        let (v, rest) = (E::ratio(germ.valuation, 1), logarithm.over[0].range());
        Some(match germ.valuation {
            0 => logarithm,
            _ if self.approach.power.abs() == 1 => {
                Germ::rough(0, v.mul(&self.reach.apply(Elementary::Log)).add(&rest))
            }
            _ => Germ::rough(-1, v.mul(&times_log(&self.reach)).add(&self.reach.mul(&rest))),
        })
    }

    fn apply(&self, function: Elementary, germ: &Germ<E>) -> Option<Germ<E>> {
        let germ = if germ.valuation < 0 { self.normal(germ) } else { germ.clone() };
        if germ.valuation >= 0 {
            return Some(self.lowered(&germ, 0).map(0, |u| compose(function, u)));
        }
        let (factor, n) = (germ.over[0].range(), self.approach.terms.max(1) as i64);
        // `exp |x|` is at least `|x|^n / n!`.
        let factorial = (1..=n).fold(E::ratio(1, 1), |product, k| product.mul(&E::ratio(k, 1)));
        let least = magnitudes(&factor).power(n as u32).mul(&factorial.recip());
        let growth = least.add(&E::of_signs(Signs::POSITIVE));
        Some(match (function, factor.signs()) {
            (Elementary::Exp, Signs::POSITIVE) => Germ::rough(germ.valuation * n, growth),
            (Elementary::Exp, Signs::NEGATIVE) => Germ::rough(-germ.valuation * n, growth.recip()),
            _ => Germ::rough(0, self.value(&germ).apply(function)),
        })
    }

    fn operation(
        &self,
        operation: &Operation<E>,
        germs: &[Option<Germ<E>>],
        ranges: &[E],
    ) -> Option<Germ<E>> {
        let of = |position: usize| germs[position].as_ref();
        let minus_one = Coefficient::ratio(-1, 1);
        Some(match *operation {
            Operation::Slot(slot) if slot == self.approach.slot => {
                let sign = Coefficient::ratio(if self.approach.is_above { 1 } else { -1 }, 1);
                let offset = Germ { valuation: self.approach.power.into(), ..self.constant(sign) };
                self.add(&self.constant(Coefficient::exact(self.approach.centre.clone())), &offset)
            }
            Operation::Slot(slot) => self.constant(Within(ranges[slot].clone())),
            Operation::Constant(_, Some(ref value)) => {
                self.constant(Coefficient::exact(value.clone()))
            }
            Operation::Constant(ref range, None) => self.constant(Within(range.clone())),
            Operation::Add(a, b) => self.add(of(a)?, of(b)?),
            Operation::Mul(a, b) => of(a)?.mul(of(b)?),
            Operation::Neg(a) => of(a)?.scaled(&minus_one),
            Operation::Recip(a) => self.recip(of(a)?)?,
            Operation::Power(a, n) => self.power(of(a)?, n),
            Operation::Root(a, n) => self.root(of(a)?, n)?,
            Operation::Abs(a) => match self.signs(of(a)?) {
                signs if !signs.contains(Signs::NEGATIVE) => of(a)?.clone(),
                signs if !signs.contains(Signs::POSITIVE) => of(a)?.scaled(&minus_one),
                _ => {
                    let germ = self.normal(of(a)?);
                    Germ::rough(germ.valuation, magnitudes(&germ.over[0].range()))
                }
            },
            Operation::Floor(a) => Germ::rough(0, self.value(of(a)?).floor()),
            Operation::Apply(Elementary::Log, a) => self.log(of(a)?)?,
            Operation::Apply(function, a) => self.apply(function, of(a)?)?,
            Operation::TimesLog(a) => of(a)?.mul(&self.log(of(a)?)?),
            Operation::Guarded(ref regimes, _) => {
                let signs = regimes.iter().map(|regime| Some(self.signs(of(regime.guard)?)));
                let signs = signs.collect::<Option<Vec<Signs>>>()?;
                let (regime, _) =
                    regimes.iter().zip(signs).find(|(r, own)| r.signs.contains(*own))?;
                of(regime.formula)?.clone()
            }
            Operation::Needing(a, b) => of(b).and(of(a))?.clone(),
        })
    }
}
