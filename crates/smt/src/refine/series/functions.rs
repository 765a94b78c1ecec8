//! Functions of series.
//!
//! An argument is split into a constant and a part `s` that tends to zero, and an addition theorem
//! leaves a power series in `s`. After `n` terms, its remainder is `s^n` times a number in this
//! interval, where `S` is the range of `s` with zero:
//!
//! | Function | Interval | By |
//! | --- | --- | --- |
//! | `exp s` | `exp(S) / n!` | Lagrange's form |
//! | `sin s`, `cos s` | The `n`-th derivative on `S`, over `n!` | Lagrange's form |
//! | `(1 + s)^q` | `binomial(q, n) (1 + S)^(q - n)` | Lagrange's form |
//! | `1 / (1 + s)` | `(-1)^n / (1 + S)` | The geometric series |
//! | `log(1 + s)` | `(-1)^(n-1) / (n (1 + S))` | Integrating that |
//! | `atan s` | `[-1, 1] / n` | The `n`-th derivative is at most `(n - 1)!` in size |

use boxwood_expr::{BinaryFunction, UnaryFunction};
use boxwood_interval::Interval;
use boxwood_num::{Rational, Sign};

use super::{Coefficient, Expansion, Failure, Outcome, Scale, Series};

/// `L = -log t` is used up to this `t`, so it is positive.
const MAX_REACH_OF_LOG: f64 = 0.75;

/// A series as its terms that grow, its constant, and a rest that tends to zero.
struct Split {
    growing: Vec<(Scale, Coefficient)>,
    constant: Option<Coefficient>,
    small: Series,
}

impl Series {
    fn split(&self) -> Option<Split> {
        if self.tail.as_ref().is_some_and(|tail| tail.0 <= Scale::ONE) {
            return None;
        }
        let mut growing = self.terms.clone();
        let terms = growing.split_off(growing.partition_point(|term| term.0 <= Scale::ONE));
        let constant = growing.pop_if(|term| term.0 == Scale::ONE).map(|term| term.1);
        Some(Split { growing, constant, small: Self { terms, tail: self.tail.clone() } })
    }
}

fn constant(coefficient: Coefficient) -> Series {
    Series::single(Scale::ONE, coefficient)
}

impl Expansion<'_> {
    pub(super) fn unary(&mut self, function: UnaryFunction, x: &Series) -> Outcome {
        use UnaryFunction::*;
        let half = Rational::ratio(1, 2);
        match function {
            Abs => self.abs(x),
            Sqrt => self.real_power(x, &half),
            Exp => self.exp(x),
            Log => self.log(x),
            Sin => self.sine(x, 0),
            Cos => self.sine(x, 1),
            Tan => {
                let (sine, cosine) = (self.sine(x, 0)?, self.sine(x, 1)?);
                self.div(&sine, &cosine)
            }
            Asin => self.asin(x),
            Acos => {
                let angle = self.asin(x)?;
                self.complement(&angle, Sign::Positive)
            }
            Atan => self.atan(x),
            Sinh | Cosh => {
                let negated = self.scaled(x, &(-1).into())?;
                let (rising, falling) = (self.exp(x)?, self.exp(&negated)?);
                let falling =
                    self.scaled(&falling, &if function == Sinh { -1 } else { 1 }.into())?;
                let twice = self.sum(&[&rising, &falling])?;
                self.scaled(&twice, &half)
            }
            // tanh x = 1 - 2 / (exp 2x + 1)
            Tanh => {
                let twice = self.scaled(x, &2.into())?;
                let power = self.exp(&twice)?;
                let (dividend, divisor) = (self.number(&(-2).into()), self.plus(&power, 1)?);
                let quotient = self.div(&dividend, &divisor)?;
                self.plus(&quotient, 1)
            }
            Floor => Err(Failure::Irregular),
        }
    }

    /// `number` is the second operand, if that is written as one.
    pub(super) fn binary(
        &mut self,
        function: BinaryFunction,
        a: &Series,
        b: &Series,
        number: Option<Rational>,
    ) -> Outcome {
        match (function, number) {
            (BinaryFunction::Pow, Some(exponent)) => self.real_power(a, &exponent),
            (BinaryFunction::Pow, None) if self.sign(a) == Some(Sign::Positive) => {
                let logarithm = self.log(a)?;
                let product = self.mul(b, &logarithm)?;
                self.exp(&product)
            }
            (BinaryFunction::Pow, None) => Err(Failure::Irregular),
            (BinaryFunction::Min | BinaryFunction::Max, _) => {
                let negated = self.scaled(b, &(-1).into())?;
                let difference = self.sum(&[a, &negated])?;
                let difference = self.trimmed(difference)?;
                let is_greater =
                    self.sign(&difference).ok_or(Failure::Irregular)? == Sign::Positive;
                Ok(if is_greater == (function == BinaryFunction::Max) { a } else { b }.clone())
            }
            (BinaryFunction::Atan2, _) if self.sign(b) == Some(Sign::Positive) => {
                let slope = self.div(a, b)?;
                self.atan(&slope)
            }
            (BinaryFunction::Atan2, _) => {
                let (side, slope) = (self.sign(a).ok_or(Failure::Irregular)?, self.div(b, a)?);
                let angle = self.atan(&slope)?;
                self.complement(&angle, side)
            }
        }
    }

    pub(super) fn div(&mut self, dividend: &Series, divisor: &Series) -> Outcome {
        let reciprocal = self.real_power(divisor, &(-1).into())?;
        self.mul(dividend, &reciprocal)
    }

    /// The sign that a series has throughout, if it is not zero.
    fn sign(&self, x: &Series) -> Option<Sign> {
        let range = self.leading(x).1;
        (range.lo() > 0.0)
            .then_some(Sign::Positive)
            .or((range.hi() < 0.0).then_some(Sign::Negative))
    }

    fn abs(&mut self, x: &Series) -> Outcome {
        match self.leading(x) {
            (_, range) if range.lo() >= 0.0 => Ok(x.clone()),
            (_, range) if range.hi() <= 0.0 => self.scaled(x, &(-1).into()),
            (scale, range) => Ok(Series::within(scale, range.abs())),
        }
    }

    /// The power series of these coefficients in `small`, with the remainder's factor in `rest`.
    fn compose(&mut self, small: &Series, coefficients: &[Rational], rest: Interval) -> Outcome {
        if rest.is_empty() {
            return Err(Failure::Irregular);
        }
        let mut sum = Series::within(Scale::ONE, rest);
        for (done, coefficient) in coefficients.iter().rev().enumerate() {
            let (product, coefficient) =
                (self.mul_to(small, &sum, done)?, self.number(coefficient));
            sum = self.sum(&[&coefficient, &product])?;
        }
        Ok(sum)
    }

    /// The first coefficients of a power series, and the next one, from each's ratio to the last.
    fn coefficients(&self, ratio: impl Fn(i64) -> Rational) -> (Vec<Rational>, Interval) {
        let mut all = vec![Rational::one()];
        for k in 1..=self.accuracy.order {
            all.push(&all[k - 1] * &ratio(k as i64));
        }
        let next = all.pop().map_or(Interval::ENTIRE, |last| Interval::from(&last));
        (all, next)
    }

    /// The values between zero and those of `small`.
    fn span(&self, small: &Series) -> Interval {
        self.range(small).hull(Interval::ZERO)
    }

    fn exp(&mut self, x: &Series) -> Outcome {
        let growth = |term: &(Scale, Coefficient)| {
            let rate = self.algebra.terms.as_number(term.1.exact?)?;
            match &term.0 {
                scale if *scale == Scale::RECIP_T => Some(Scale::exponential(rate.clone())),
                scale if *scale == Scale::LOG => Scale::RECIP_T.pow(rate),
                _ => None,
            }
        };
        let split = x.split().and_then(|split| {
            let scales =
                split.growing.iter().try_fold(Scale::ONE, |s, term| Some(&s * &growth(term)?));
            Some((scales?, split))
        });
        let Some((scale, Split { constant: shift, small, .. })) = split else {
            return self.bound_exp(x);
        };
        let (coefficients, next) = self.coefficients(|k| Rational::ratio(1, k));
        let mut series = self.compose(&small, &coefficients, next * self.span(&small).exp())?;
        if let Some(c) = shift {
            let factor =
                self.image(&c, c.enclosure.exp(), |terms, c| terms.unary(UnaryFunction::Exp, c))?;
            series = self.mul(&constant(factor), &series)?;
        }
        series.shifted(&scale)
    }

    /// If `x t` stays below a negative `r`, then `exp x <= exp(r / t)`, and likewise above.
    fn bound_exp(&self, x: &Series) -> Outcome {
        let rates = self.relative(&self.leading(x), &Scale::RECIP_T);
        let (rate, range) = match (rates.lo(), rates.hi()) {
            (_, hi) if hi < 0.0 => (hi, Interval::new(0.0, 1.0)),
            (lo, _) if lo > 0.0 => (lo, Interval::new(1.0, f64::INFINITY)),
            _ => return Ok(Series::within(Scale::ONE, self.range(x).exp())),
        };
        let rate = Rational::from_f64(rate).ok_or(Failure::Irregular)?;
        Ok(Series::within(Scale::exponential(rate), range))
    }

    /// Writes `x` as `c scale (1 + s)` and returns `c` and `s`, if `1 + s` stays positive.
    fn normalised(&mut self, x: &Series) -> Outcome<Option<(Coefficient, Series)>> {
        let Some(((scale, c), rest)) = x.terms.split_first() else { return Ok(None) };
        if c.enclosure.contains_zero() {
            return Ok(None);
        }
        let reciprocal = self.image(c, c.enclosure.recip(), |terms, c| {
            let one = terms.number(1);
            terms.div(one, c)
        })?;
        let rest = Series { terms: rest.to_vec(), tail: x.tail.clone() };
        let small = self.mul(&Series::single(&Scale::ONE / scale, reciprocal), &rest)?;
        Ok((self.span(&small).lo() > -1.0).then(|| (c.clone(), small)))
    }

    fn real_power(&mut self, x: &Series, exponent: &Rational) -> Outcome {
        let x = &self.trimmed(x.clone())?;
        let (scale, range) = self.leading(x);
        let scale = scale.pow(exponent).ok_or(Failure::Irregular)?;
        let q = Interval::from(exponent);
        let whole = exponent.numerator().to_i64().filter(|_| exponent.is_integer());
        let Some((c, small)) = self.normalised(x)? else {
            return Series::within(Scale::ONE, range.pow(q)).shifted(&scale);
        };
        let (coefficients, next) =
            self.coefficients(|k| (exponent - &Rational::from(k - 1)) / Rational::from(k));
        let base = 1.0 + self.span(&small);
        let rest =
            if whole == Some(-1) { base.recip() } else { base.pow(q - coefficients.len() as f64) };
        let series = self.compose(&small, &coefficients, next * rest)?;
        let power = match whole {
            Some(n) => c.enclosure.powi(n),
            None => c.enclosure.pow(&self.coefficient(exponent).enclosure),
        };
        let factor = self.image(&c, power, |terms, c| {
            let exponent = terms.number(exponent.clone());
            terms.binary(BinaryFunction::Pow, c, exponent)
        })?;
        self.mul(&Series::single(scale, factor), &series)
    }

    fn log(&mut self, x: &Series) -> Outcome {
        let (scale, range) = self.leading(x);
        let [of_reciprocal, of_log] = scale.logarithm().ok_or(Failure::Irregular)?;
        if !of_log.is_zero() && self.place.reach > MAX_REACH_OF_LOG {
            return Err(Failure::Irregular);
        }
        let growing = [(Scale::RECIP_T, of_reciprocal), (Scale::LOG, of_log)].into_iter();
        let growing = growing.filter(|term| !term.1.is_zero());
        let terms = growing.map(|(scale, factor)| (scale, self.coefficient(&factor))).collect();
        let growing = Series { terms, tail: None };
        let Some((c, small)) = self.normalised(x)? else {
            return self.sum(&[&growing, &Series::within(Scale::ONE, range.ln())]);
        };
        let order = self.accuracy.order as i64;
        let term = |k: i64| Rational::ratio(if k == 0 { 0 } else { 2 * (k % 2) - 1 }, k.max(1));
        let rest = Interval::from(&term(order)) / (1.0 + self.span(&small));
        let series = self.compose(&small, &(0..order).map(term).collect::<Vec<_>>(), rest)?;
        let shift =
            self.image(&c, c.enclosure.ln(), |terms, c| terms.unary(UnaryFunction::Log, c))?;
        self.sum(&[&growing, &constant(shift), &series])
    }

    /// `sin(x + k pi/2)` for `k` of 0 or 1.
    fn sine(&mut self, x: &Series, k: usize) -> Outcome {
        let Some(Split { constant: shift, small, .. }) = x.split().filter(|s| s.growing.is_empty())
        else {
            let range = self.range(x);
            return Ok(Series::within(Scale::ONE, if k == 0 { range.sin() } else { range.cos() }));
        };
        let own = self.shifted_sine(&small, k)?;
        let Some(c) = shift else { return Ok(own) };
        let (sine, cosine) = c.enclosure.sin_cos();
        let sine = self.image(&c, sine, |terms, c| terms.unary(UnaryFunction::Sin, c))?;
        let cosine = self.image(&c, cosine, |terms, c| terms.unary(UnaryFunction::Cos, c))?;
        let derivative = self.shifted_sine(&small, k + 1)?;
        let parts = [self.mul(&constant(cosine), &own)?, self.mul(&constant(sine), &derivative)?];
        let sum = self.sum(&[&parts[0], &parts[1]])?;
        self.trimmed(sum)
    }

    /// The `k`-th derivative of the sine, at a series that tends to zero.
    fn shifted_sine(&mut self, small: &Series, k: usize) -> Outcome {
        let (mut coefficients, next) = self.coefficients(|k| Rational::ratio(1, k));
        for (n, coefficient) in coefficients.iter_mut().enumerate() {
            *coefficient *= &Rational::from([0, 1, 0, -1][(n + k) % 4]);
        }
        let (span, n) = (self.span(small), coefficients.len() + k);
        let derivative = if n % 2 == 0 { span.sin() } else { span.cos() };
        self.compose(small, &coefficients, next * if n % 4 < 2 { derivative } else { -derivative })
    }

    /// `±pi/2 - angle`.
    fn complement(&mut self, angle: &Series, side: Sign) -> Outcome {
        let right_angle =
            self.times_pi(&Rational::ratio(if side == Sign::Negative { -1 } else { 1 }, 2));
        let negated = self.scaled(angle, &(-1).into())?;
        self.sum(&[&right_angle, &negated])
    }

    fn atan(&mut self, x: &Series) -> Outcome {
        let x = &self.trimmed(x.clone())?;
        match x.split().filter(|split| split.growing.is_empty()) {
            Some(Split { constant: None, small, .. }) => self.small_atan(&small),
            // atan x = atan c + atan((x - c) / (1 + c x)), while the divisor is positive.
            Some(Split { constant: Some(c), small, .. }) => {
                let product = self.mul(&constant(c.clone()), x)?;
                let divisor = self.plus(&product, 1)?;
                self.sign(&divisor).filter(|&s| s == Sign::Positive).ok_or(Failure::Irregular)?;
                let quotient = self.div(&small, &divisor)?;
                let rest = self.small_atan(&quotient)?;
                let angle = c.enclosure.atan();
                let angle =
                    self.image(&c, angle, |terms, c| terms.unary(UnaryFunction::Atan, c))?;
                self.sum(&[&constant(angle), &rest])
            }
            None if self.leading(x).0 < Scale::ONE => {
                let side = self.sign(x).ok_or(Failure::Irregular)?;
                let reciprocal = self.real_power(x, &(-1).into())?;
                let angle = self.small_atan(&reciprocal)?;
                self.complement(&angle, side)
            }
            None => Err(Failure::Irregular),
        }
    }

    fn small_atan(&mut self, small: &Series) -> Outcome {
        let order = self.accuracy.order as i64;
        let term = |k: i64| Rational::ratio([0, 1, 0, -1][k as usize % 4], k.max(1));
        let rest = Interval::new(-1.0, 1.0) / order as f64;
        self.compose(small, &(0..order).map(term).collect::<Vec<_>>(), rest)
    }

    /// `asin x = 2 atan(x / (1 + sqrt(1 - x^2)))`, up to the ends of its domain.
    fn asin(&mut self, x: &Series) -> Outcome {
        let square = self.power(x, 2)?;
        let negated = self.scaled(&square, &(-1).into())?;
        let radicand = self.plus(&negated, 1)?;
        let root = self.real_power(&radicand, &Rational::ratio(1, 2))?;
        let divisor = self.plus(&root, 1)?;
        let quotient = self.div(x, &divisor)?;
        let half = self.atan(&quotient)?;
        self.scaled(&half, &2.into())
    }
}
