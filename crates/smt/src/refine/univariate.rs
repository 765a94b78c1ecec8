//! Conjunctions in one variable, decided by covering the line with pieces on each of which a
//! [series](super::series) shows that some comparison fails.
//!
//! A piece is a segment `(lo, hi]` or a ray. A ray is expanded at infinity. A segment is expanded at
//! its left end, unless it has a *special point*: a simple number at which some term is zero or
//! undefined. Then it is expanded on both sides of that point, and the point is judged by itself.
//! A piece that stays open is cut in two, with more terms and digits for the parts.

use std::collections::VecDeque;
use std::ops::Bound;

use boxwood_budget::{Budget, Exhausted};
use boxwood_expr::tape::LongTape;
use boxwood_expr::{Division, Term};
use boxwood_icp::Coordinate;
use boxwood_interval::{ExactInterval, Interval, LongInterval};
use boxwood_num::{Rational, Relation, Sign};
use boxwood_poly::Var;

use super::series::{Accuracy, Coefficient, Expansion, Neighbourhood};
use crate::symbolic::{
    Algebra, Assignment, Conjunction, Identities, Ranges, Signs, closed_forms, comparisons,
    infeasible, satisfied,
};
use crate::{Context, Module, Outcome};

/// Equations in even powers lead to at most this many cases.
const MAX_CASES: usize = 16;
/// A piece that has been cut this often is given up.
const MAX_DEPTH: u32 = 200;
/// After this many pieces are given up, so is the hope of a solution in another.
const MAX_ABANDONED: u32 = 8;
/// Toward zero, pieces shrink faster than by halves down to this power of two.
const SMALLEST: i64 = -2048;
/// A series of this many terms is tried before a much longer one.
const SHORT_ORDER: usize = 5;
/// The least and the greatest precision that the digits of the problem's numbers can ask for.
const BITS: (u64, u64) = (128, 4096);

#[derive(Clone, Debug)]
enum Piece {
    Point(Rational),
    /// Without its left end.
    Segment(Rational, Rational),
    /// The numbers of this sign and of at least this size, which is 1 or more.
    Ray(Sign, Rational),
}

enum Finding {
    Refuted,
    Solution(Term),
    Open,
}

/// The module. It gives up at once if more than one variable is left after solving equations.
#[derive(Default)]
pub(super) struct Univariate {
    /// The cases of the conjunction that are not refuted yet; `None` before they are known.
    cases: Option<Vec<Covering>>,
    /// The comparisons behind the refutations so far.
    used: Vec<usize>,
    pieces: u64,
}

impl Module for Univariate {
    fn check(&mut self, context: &mut Context<'_>, budget: &Budget) -> Result<Outcome, Exhausted> {
        if !context.is_repeat() {
            (self.cases, self.used) = (None, Vec::new());
        }
        let cases = match &mut self.cases {
            Some(cases) => cases,
            None => match cases(context, budget)? {
                Some(cases) => self.cases.insert(cases),
                None => return Ok(Outcome::Unknown),
            },
        };
        while let Some(case) = cases.last_mut() {
            match case.run(&mut self.pieces, budget)? {
                Finding::Refuted => self.used.append(&mut case.used),
                Finding::Solution(at) => {
                    return Ok(case.solution(at).map_or(Outcome::Unknown, satisfied));
                }
                Finding::Open => return Ok(Outcome::Unknown),
            }
            cases.pop();
        }
        Ok(infeasible(context, std::mem::take(&mut self.used)))
    }

    fn counters(&self) -> Vec<(&'static str, u64)> {
        vec![("series.pieces", self.pieces)]
    }
}

/// Conjunctions in at most one variable, one of which holds if the asserted one does.
fn cases(context: &Context<'_>, budget: &Budget) -> Result<Option<Vec<Covering>>, Exhausted> {
    let Some((terms, comparisons)) = comparisons(context, budget) else {
        return Ok(None);
    };
    let (roots, relations): (Vec<Term>, Vec<Relation>) = comparisons.iter().copied().unzip();
    let equations = relations.iter().filter(|&&relation| relation == Relation::Equal).count();
    if terms.free_variables(&roots).len() > equations + 1 {
        return Ok(None);
    }
    let (mut pending, mut cases) =
        (vec![Conjunction::new(terms, &comparisons, budget)?], Vec::new());
    while let Some(mut conjunction) = pending.pop() {
        conjunction.solve_linear(budget)?;
        match conjunction.solve_power(budget) {
            Some(parts) if pending.len() + cases.len() < MAX_CASES => pending.extend(parts),
            _ if conjunction.variables().len() <= 1 => {
                cases.push(Covering::new(conjunction, budget));
            }
            _ => return Ok(None),
        }
    }
    Ok(cases.into_iter().collect())
}

struct Covering {
    conjunction: Conjunction,
    /// Without a variable, any point stands for the whole line.
    variable: Option<Var>,
    algebra: Algebra,
    tape: LongTape,
    /// Constants at which some rows are zero.
    landmarks: Vec<Term>,
    bits: u32,
    /// With the number of cuts that led to each.
    open: VecDeque<(Piece, u32)>,
    abandoned: u32,
    used: Vec<usize>,
}

impl Covering {
    fn new(mut conjunction: Conjunction, budget: &Budget) -> Option<Self> {
        let variable = conjunction.variables().first().copied();
        let landmarks = variable.map_or(Vec::new(), |variable| conjunction.simple_zeros(variable));
        let (bounds, used) = conjunction.bounds();
        let range = match bounds.into_iter().next() {
            Some((_, range)) => range,
            None if variable.is_some() => ExactInterval::ENTIRE,
            None => ExactInterval::point(Rational::zero()),
        };
        let (terms, roots) = (&conjunction.terms, conjunction.roots());
        let numbers = terms.reachable(&roots).into_iter().filter_map(|term| terms.as_number(term));
        let digits = numbers.map(|x| x.numerator().bits().max(x.denominator().bits())).max();
        budget.record(20 * terms.len() as u64);
        Some(Self {
            variable,
            algebra: Algebra::new(terms.clone(), &[], Identities::All),
            tape: LongTape::compile(terms, &roots, Division::Undefined).ok()?.with_slots(|_| 0),
            landmarks,
            bits: (digits.unwrap_or(0) + 64).clamp(BITS.0, BITS.1) as u32,
            open: first_pieces(&range).into_iter().map(|piece| (piece, 0)).collect(),
            abandoned: 0,
            used,
            conjunction,
        })
    }

    fn run(&mut self, count: &mut u64, budget: &Budget) -> Result<Finding, Exhausted> {
        while let Some((piece, depth)) = self.open.front().cloned() {
            let order = (6 + 2 * depth).min(12 + self.bits / 12) as usize;
            let accuracy = Accuracy { order, bits: self.bits + 4 * depth.saturating_sub(16) };
            match self.judge(&piece, accuracy, budget)? {
                Finding::Refuted => {}
                Finding::Open if depth < MAX_DEPTH && !matches!(piece, Piece::Point(_)) => {
                    self.open.extend(cut(piece).map(|part| (part, depth + 1)));
                }
                Finding::Open if self.abandoned < MAX_ABANDONED => self.abandoned += 1,
                last => return Ok(last),
            }
            self.open.pop_front();
            *count += 1;
        }
        Ok(if self.abandoned == 0 { Finding::Refuted } else { Finding::Open })
    }

    fn solution(&mut self, at: Term) -> Option<Assignment> {
        let exact = self.algebra.terms.as_number(at).cloned();
        let value = exact.map_or(Coordinate::Enclosed(self.algebra.range(at)), Coordinate::Exact);
        self.conjunction
            .complete(self.variable.map(|variable| (variable, value)).into_iter().collect())
    }

    fn judge(
        &mut self,
        piece: &Piece,
        accuracy: Accuracy,
        budget: &Budget,
    ) -> Result<Finding, Exhausted> {
        let (lo, hi) = match piece {
            Piece::Segment(lo, hi) => (lo, hi),
            Piece::Point(at) => {
                let at = self.algebra.terms.number(at.clone());
                return self.judge_point(at, budget);
            }
            Piece::Ray(side, start) => {
                let place =
                    Neighbourhood { centre: None, side: *side, reach: start.recip().to_f64_up() };
                let is_refuted = self.refutes(&place, accuracy, budget)?;
                return Ok(if is_refuted { Finding::Refuted } else { Finding::Open });
            }
        };
        let range = Interval::from(lo).hull(Interval::from(hi));
        let signs = self.plain_signs(range, budget)?;
        if self.refuted_by(&signs) {
            return Ok(Finding::Refuted);
        }
        let [start, end] = [lo, hi].map(|end| LongInterval::from_rational(end, accuracy.bits));
        let special = self.special_point(range, accuracy.bits, budget)?;
        // Far from its centre, a series is seldom better than plain intervals.
        let is_wide = special.is_none() && range.mig() >= 1.0 && range.mag() > 4.0 * range.mig();
        let centre = special.unwrap_or(Coefficient { enclosure: start.clone(), exact: None });
        let mut is_refuted = !is_wide;
        let mut sides = vec![(Sign::Positive, &end - &centre.enclosure)];
        if let Some(point) = centre.exact {
            sides.push((Sign::Negative, &centre.enclosure - &start));
            let is_inside =
                self.algebra.terms.as_number(point).is_none_or(|at| lo < at && at <= hi);
            match if is_inside { self.judge_point(point, budget)? } else { Finding::Refuted } {
                Finding::Refuted => {}
                Finding::Open => is_refuted = false,
                solution => return Ok(solution),
            }
            let at = self.algebra.terms.as_number(point);
            sides.retain(|side| at != Some(if side.0 == Sign::Positive { hi } else { lo }));
        }
        for (side, distance) in sides {
            let place = Neighbourhood {
                centre: Some(centre.clone()),
                side,
                reach: distance.to_interval().hi(),
            };
            is_refuted = is_refuted
                && (place.reach <= 0.0
                    || (place.reach.is_finite() && self.refutes(&place, accuracy, budget)?));
        }
        if is_refuted {
            return Ok(Finding::Refuted);
        }
        let end = self.algebra.terms.number(hi.clone());
        Ok(match self.judge_point(end, budget)? {
            solution @ Finding::Solution(_) => solution,
            _ => Finding::Open,
        })
    }

    fn judge_point(&mut self, at: Term, budget: &Budget) -> Result<Finding, Exhausted> {
        let range = self.algebra.range(at);
        let mut signs = self.plain_signs(range, budget)?;
        if self.refuted_by(&signs) {
            return Ok(Finding::Refuted);
        }
        // The conditions for being defined come last, and are the likeliest to fail.
        for position in (0..signs.len()).rev() {
            let row = &self.conjunction.rows[position];
            if !signs[position].ensure(row.relation) {
                budget.spend(self.tape.cost(64))?;
                let value = self.algebra.terms.substitute(row.term, |_| Some(at));
                signs[position] = self.algebra.sign(value, budget)?;
                if self.refuted_by(&signs) {
                    return Ok(Finding::Refuted);
                }
            }
        }
        let holds =
            self.conjunction.rows.iter().zip(signs).all(|(row, signs)| signs.ensure(row.relation));
        Ok(if holds { Finding::Solution(at) } else { Finding::Open })
    }

    /// Whether some row fails throughout the neighbourhood.
    fn refutes(
        &mut self,
        place: &Neighbourhood,
        accuracy: Accuracy,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let whole = place.at(Interval::new(0.0, place.reach));
        let plain = self.plain_signs(whole, budget)?;
        if self.refuted_by(&plain) {
            return Ok(true);
        }
        // A row that holds at some point of the neighbourhood is not worth a series.
        let sample = self.plain_signs(place.at(Interval::point(0.9 * place.reach)), budget)?;
        let short = Some(SHORT_ORDER).filter(|&order| 2 * order < accuracy.order);
        for order in short.into_iter().chain([accuracy.order]) {
            let (ranges, accuracy) = (self.ranges(whole), Accuracy { order, ..accuracy });
            let mut expansion = Expansion::new(&mut self.algebra, place, ranges, accuracy, budget);
            for (row, sample) in self.conjunction.rows.iter().zip(&sample) {
                if !sample.ensure(row.relation) && !expansion.signs(row.term)?.allow(row.relation) {
                    note(&mut self.used, &row.sources);
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    fn special_point(
        &mut self,
        range: Interval,
        bits: u32,
        budget: &Budget,
    ) -> Result<Option<Coefficient>, Exhausted> {
        budget.spend(1000)?;
        let mut candidates = closed_forms(&mut self.algebra.terms, range);
        candidates.truncate(3);
        candidates.extend(&self.landmarks);
        for point in candidates {
            let near = self.algebra.range(point);
            let is_plain = |signs: &Signs| signs.ensure(Relation::NotEqual) && !signs.is_open();
            if near.is_disjoint(range) || self.plain_signs(near, budget)?.iter().all(is_plain) {
                continue;
            }
            let Ok(own) = LongTape::compile(&self.algebra.terms, &[point], Division::Undefined)
            else {
                continue;
            };
            budget.spend(own.cost(bits) + self.tape.cost(bits))?;
            let enclosure = own.enclose(&[], bits).value(0).clone();
            let values = self.tape.enclose(std::slice::from_ref(&enclosure), bits);
            if enclosure.is_bounded()
                && (0..self.conjunction.rows.len()).any(|row| values.value(row).contains_zero())
            {
                return Ok(Some(Coefficient { enclosure, exact: Some(point) }));
            }
        }
        Ok(None)
    }

    fn ranges(&self, range: Interval) -> Ranges {
        Ranges::new(self.variable.map(|variable| (variable, range)))
    }

    /// The signs of the rows while the variable is in `range`, by plain intervals.
    fn plain_signs(&self, range: Interval, budget: &Budget) -> Result<Vec<Signs>, Exhausted> {
        let mut ranges = self.ranges(range);
        let rows = self.conjunction.rows.iter();
        let signs = rows.map(|row| ranges.of(&self.algebra.terms, row.term).into()).collect();
        budget.spend(50 + 12 * ranges.len() as u64).map(|()| signs)
    }

    fn refuted_by(&mut self, signs: &[Signs]) -> bool {
        let mut rows = self.conjunction.rows.iter().zip(signs);
        let failed = rows.find(|(row, signs)| !signs.allow(row.relation));
        failed.map(|(row, _)| note(&mut self.used, &row.sources)).is_some()
    }
}

fn note(used: &mut Vec<usize>, sources: &[usize]) {
    for source in sources {
        used.extend((!used.contains(source)).then_some(source));
    }
}

/// Pieces that cover the closure of `range`.
fn first_pieces(range: &ExactInterval) -> Vec<Piece> {
    let end = |bound: &Bound<Rational>| match bound {
        Bound::Included(end) | Bound::Excluded(end) => Some(end.clone()),
        Bound::Unbounded => None,
    };
    if range.is_empty() {
        return Vec::new();
    }
    let (lower, upper, one) = (end(range.lower()), end(range.upper()), Rational::one());
    let lo = lower.clone().unwrap_or_else(|| upper.clone().map_or(-&one, |hi| hi.min(-&one)));
    let hi = upper.clone().unwrap_or_else(|| lo.clone().max(one));
    let mut pieces = vec![lower.map_or_else(|| Piece::Ray(Sign::Negative, -&lo), Piece::Point)];
    pieces.extend(upper.is_none().then(|| Piece::Ray(Sign::Positive, hi.clone())));
    pieces.extend((lo < hi).then_some(Piece::Segment(lo, hi)));
    pieces
}

/// Two pieces that cover a segment or a ray. The start of a positive ray is left out, since the piece
/// before it has that point.
fn cut(piece: Piece) -> [Piece; 2] {
    match piece {
        Piece::Ray(side, start) => {
            let next = &start
                * &Rational::dyadic(
                    1.into(),
                    (start.floor().bits() as i64 / 4).clamp(2, -SMALLEST / 8),
                );
            let near = match side {
                Sign::Negative => Piece::Segment(-&next, -start),
                _ => Piece::Segment(start, next.clone()),
            };
            [near, Piece::Ray(side, next)]
        }
        Piece::Segment(lo, hi) => {
            let at = cut_point(&lo, &hi);
            [Piece::Segment(lo, at.clone()), Piece::Segment(at, hi)]
        }
        point @ Piece::Point(_) => [point.clone(), point],
    }
}

/// Zero if that is inside; the geometric mean of ends of very different sizes; or else a simple
/// number near the middle.
fn cut_point(lo: &Rational, hi: &Rational) -> Rational {
    if lo.is_negative() {
        return if hi.is_positive() { Rational::zero() } else { -cut_point(&-hi, &-lo) };
    }
    let size = |x: &Rational| x.numerator().bits() as i64 - x.denominator().bits() as i64;
    // Zero counts as 1 beside a large number, and as the square of a very small one.
    let least = match size(hi) {
        _ if !lo.is_zero() => size(lo),
        top @ SMALLEST..=-32 => 2 * top,
        top => top.min(0),
    };
    if size(hi) - least > 6 {
        return Rational::dyadic(1.into(), (size(hi) + least) / 2);
    }
    let (middle, slack) = (lo.midpoint(hi), (hi - lo) / Rational::from(8));
    let (from, to) = (&middle - &slack, &middle + &slack);
    Rational::simplest_between(Bound::Included(&from), Bound::Included(&to)).unwrap_or(middle)
}
