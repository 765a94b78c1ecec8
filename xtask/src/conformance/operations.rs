//! The interval crate's operations under their ITF1788 names.

use boxwood_interval::Interval;

use super::itl::Value::{self, Boolean, Number};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Accuracy {
    Tightest,
    Enclosing,
}

/// The results and the accuracy that is promised for them, or `None` if we lack the operation.
pub(super) fn apply(name: &str, operands: &[Value]) -> Option<(Vec<Value>, Accuracy)> {
    let mut intervals = Vec::new();
    let mut whole = None;
    for operand in operands {
        match *operand {
            Value::Interval(x) => intervals.push(x),
            Number(n) if n == f64::from(n as i32) => whole = Some(n as i32),
            _ => return None,
        }
    }
    let single = |result| vec![Value::Interval(result)];
    let exact = tightest(name, &intervals).map(single).or_else(|| query(name, &intervals));
    let rounded =
        || enclosing(name, &intervals, whole).or_else(|| reverse(name, &intervals, whole));
    match exact {
        Some(results) => Some((results, Accuracy::Tightest)),
        None => Some((single(rounded()?), Accuracy::Enclosing)),
    }
}

fn tightest(name: &str, operands: &[Interval]) -> Option<Interval> {
    Some(match (name, operands) {
        ("pos", &[x]) => x,
        ("neg", &[x]) => -x,
        ("add", &[x, y]) => x + y,
        ("sub", &[x, y]) => x - y,
        ("mul", &[x, y]) => x * y,
        ("div", &[x, y]) => x / y,
        ("fma", &[x, y, z]) => x.mul_add(y, z),
        ("recip", &[x]) => x.recip(),
        ("sqr", &[x]) => x.sqr(),
        ("sqrt", &[x]) => x.sqrt(),
        ("abs", &[x]) => x.abs(),
        ("min", &[x, y]) => x.min(y),
        ("max", &[x, y]) => x.max(y),
        ("sign", &[x]) => x.signum(),
        ("ceil", &[x]) => x.ceil(),
        ("floor", &[x]) => x.floor(),
        ("trunc", &[x]) => x.trunc(),
        ("roundTiesToAway", &[x]) => x.round(),
        ("roundTiesToEven", &[x]) => x.round_ties_even(),
        ("intersection", &[x, y]) => x.intersect(y),
        ("convexHull", &[x, y]) => x.hull(y),
        _ => return None,
    })
}

fn query(name: &str, operands: &[Interval]) -> Option<Vec<Value>> {
    Some(vec![match (name, operands) {
        ("mulRevToPair", &[factor, product]) => {
            let (first, second) = product.div_pieces(factor);
            return Some([first, second].map(Value::Interval).into());
        }
        ("midRad", &[x]) => return Some(<[f64; 2]>::from(x.mid_rad()).map(Number).into()),
        ("inf", &[x]) => Number(x.lo()),
        ("sup", &[x]) => Number(x.hi()),
        ("mid", &[x]) => Number(x.mid()),
        ("rad", &[x]) => Number(x.rad()),
        ("wid", &[x]) => Number(x.width()),
        ("mag", &[x]) => Number(x.mag()),
        ("mig", &[x]) => Number(x.mig()),
        ("isEmpty", &[x]) => Boolean(x.is_empty()),
        ("isEntire", &[x]) => Boolean(x.is_entire()),
        ("isCommonInterval", &[x]) => Boolean(x.is_bounded()),
        ("equal", &[x, y]) => Boolean(x == y),
        ("subset", &[x, y]) => Boolean(x.is_subset(y)),
        ("interior", &[x, y]) => Boolean(x.is_interior(y)),
        ("disjoint", &[x, y]) => Boolean(x.is_disjoint(y)),
        ("less", &[x, y]) => Boolean(x.less(y)),
        ("strictLess", &[x, y]) => Boolean(x.strictly_less(y)),
        ("precedes", &[x, y]) => Boolean(x.precedes(y)),
        ("strictPrecedes", &[x, y]) => Boolean(x.strictly_precedes(y)),
        _ => return None,
    }])
}

fn enclosing(name: &str, operands: &[Interval], whole: Option<i32>) -> Option<Interval> {
    Some(match (name, operands) {
        ("pown", &[x]) => x.pown(whole?),
        ("rootn", &[x]) => x.root(whole?.try_into().ok()?),
        ("cbrt", &[x]) => x.cbrt(),
        ("pow", &[x, y]) => x.powf(y),
        ("hypot", &[x, y]) => x.hypot(y),
        ("exp", &[x]) => x.exp(),
        ("exp2", &[x]) => x.exp2(),
        ("exp10", &[x]) => x.exp10(),
        ("expm1", &[x]) => x.exp_m1(),
        ("log", &[x]) => x.ln(),
        ("log2", &[x]) => x.log2(),
        ("log10", &[x]) => x.log10(),
        ("logp1", &[x]) => x.ln_1p(),
        ("sin", &[x]) => x.sin(),
        ("cos", &[x]) => x.cos(),
        ("tan", &[x]) => x.tan(),
        ("asin", &[x]) => x.asin(),
        ("acos", &[x]) => x.acos(),
        ("atan", &[x]) => x.atan(),
        ("atan2", &[y, x]) => y.atan2(x),
        ("sinh", &[x]) => x.sinh(),
        ("cosh", &[x]) => x.cosh(),
        ("tanh", &[x]) => x.tanh(),
        ("asinh", &[x]) => x.asinh(),
        ("acosh", &[x]) => x.acosh(),
        ("atanh", &[x]) => x.atanh(),
        _ => return None,
    })
}

/// The `Bin` and `Ten` forms name the domain to narrow; the others narrow the whole line.
fn reverse(name: &str, operands: &[Interval], whole: Option<i32>) -> Option<Interval> {
    let with_entire = [operands, &[Interval::ENTIRE]].concat();
    let (name, operands) = match name.strip_suffix("Bin").or(name.strip_suffix("Ten")) {
        Some(name) => (name, operands),
        None if name.ends_with("Rev") => (name, with_entire.as_slice()),
        None => (name, operands),
    };
    Some(match (name, operands) {
        ("absRev", &[value, x]) => value.abs_rev(x),
        ("sqrRev", &[value, x]) => value.sqr_rev(x),
        ("pownRev", &[value, x]) => value.powi_rev(whole?, x),
        ("sinRev", &[value, x]) => value.sin_rev(x),
        ("cosRev", &[value, x]) => value.cos_rev(x),
        ("tanRev", &[value, x]) => value.tan_rev(x),
        ("coshRev", &[value, x]) => value.cosh_rev(x),
        ("mulRev", &[factor, value, x]) => value.mul_rev(factor, x),
        ("powRev1", &[exponent, value, base]) => value.powf_base_rev(exponent, base),
        ("powRev2", &[base, value, exponent]) => value.powf_exponent_rev(base, exponent),
        _ => return None,
    })
}
