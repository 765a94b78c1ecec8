//! Any alternation over any functions, by bisection in outward-rounded arithmetic.
//!
//! A formula is proved on a box of its free variables. `forall` is proved piece by piece. `exists`
//! is proved by one point that serves the whole box, or, for an equation, by a change of sign along a
//! segment on which the other conjuncts hold. The assertions are satisfied at a point that is found
//! in that way, and refuted by proving their negation everywhere. With bounded variables, one of the
//! two succeeds unless a small change of the formula would change its truth.

use std::collections::VecDeque;

use boxwood_budget::Exhausted;
use boxwood_expr::tape::{self, Continuity, Tape};
use boxwood_expr::{Node, Rational, Relation, Sort, Term, Var};
use boxwood_interval::Interval;
use boxwood_smt::{Model, Value};

use crate::Verdict;
use crate::normal::{disjuncts, push_negations};
use crate::race::Turn;
use crate::region::{can_split, ranges};
use crate::session::Session;

/// The deepest nesting of connectives and quantifiers that is taken.
const MAX_NESTING: u32 = 100;
/// The most times that each side of a box is halved.
const MAX_LEVEL: usize = 60;
/// An inner quantifier may halve its boxes this much more often than the one around it.
const EXTRA_LEVELS: usize = 4;

enum Goal {
    /// A formula without quantifiers. Its slots are the indices of its variables.
    Plain(Tape),
    Junction {
        all: bool,
        parts: Vec<Goal>,
    },
    Forall(Block, Box<Goal>),
    Exists(Existential),
}

struct Block {
    slots: Vec<usize>,
    hull: Vec<Interval>,
}

struct Existential {
    block: Block,
    /// The conjuncts without quantifiers, which a witness must satisfy.
    necessary: Tape,
    body: Box<Goal>,
    /// The difference of the sides of the only equation among the conjuncts, and the others.
    equation: Option<(Tape, Box<Goal>)>,
}

struct Game<'g, 's> {
    session: &'g mut Session<'s>,
    /// By the index of each variable.
    values: Vec<Interval>,
}

pub(crate) fn play(session: &mut Session, formula: Term, assertion_count: usize) -> Turn<Verdict> {
    let free = session.terms.free_variables(&[formula]);
    let negation = session.terms.not(formula);
    let formula = push_negations(&mut session.terms, formula, session.budget)?;
    let negation = push_negations(&mut session.terms, negation, session.budget)?;
    let mut game = Game { values: vec![Interval::ENTIRE; session.terms.variable_count()], session };
    let Some(Goal::Exists(witness)) = game.quantifier(false, &free, formula, 0)? else {
        return Ok(None);
    };
    let Some(refutation) = game.quantifier(true, &free, negation, 0)? else { return Ok(None) };
    for limit in 0..=MAX_LEVEL {
        if let Some(found) = game.witness(&witness, limit)? {
            let exact = |range: Interval| {
                Rational::from_f64(range.lo()).filter(|_| range.lo() == range.hi())
            };
            let values = found
                .into_iter()
                .map(|range| exact(range).map_or(Value::Enclosure(range), Value::from));
            let division = game.session.options.division;
            return Ok(Some(Verdict::Sat(Model::from_values(
                free.into_iter().zip(values),
                division,
            ))));
        }
        if game.proves(&refutation, limit)? {
            return Ok(Some(Verdict::unsat(0..assertion_count)));
        }
    }
    Ok(None)
}

/// A finite point of the range that halves it, or that doubles the finite part of an infinite one.
fn centre(range: Interval) -> f64 {
    match (range.lo().is_finite(), range.hi().is_finite()) {
        (true, true) => range.mid(),
        (false, false) => 0.0,
        (true, false) => (range.lo() + range.lo().abs().max(1.0)).min(f64::MAX),
        (false, true) => (range.hi() - range.hi().abs().max(1.0)).max(f64::MIN),
    }
}

/// The two halves of a box that has been halved `depth` times, one side after another.
fn halves(piece: &[Interval], depth: usize) -> Option<[Vec<Interval>; 2]> {
    let mut sides = (0..piece.len()).map(|offset| (depth + offset) % piece.len());
    let side = sides.find(|&side| can_split(piece[side]))?;
    let (range, middle) = (piece[side], centre(piece[side]));
    Some([Interval::new(range.lo(), middle), Interval::new(middle, range.hi())].map(|half| {
        let mut piece = piece.to_vec();
        piece[side] = half;
        piece
    }))
}

impl Game<'_, '_> {
    fn tape(&self, term: Term) -> Option<Tape> {
        let tape =
            Tape::compile(&self.session.terms, &[term], self.session.options.division).ok()?;
        self.session.budget.record(20 * tape.cost());
        tape.slots()
            .iter()
            .all(|&slot| self.session.terms.sort(Var::new(slot)) == Sort::Real)
            .then_some(tape)
    }

    fn compile(&mut self, formula: Term, nesting: u32) -> Result<Option<Goal>, Exhausted> {
        self.session.budget.spend(50)?;
        let terms = &self.session.terms;
        let (all, parts) = match terms.node(formula) {
            _ if !terms.has_quantifier(formula) => return Ok(self.tape(formula).map(Goal::Plain)),
            _ if nesting == MAX_NESTING => return Ok(None),
            node @ (Node::Forall(vars, body) | Node::Exists(vars, body)) => {
                let (all, vars) = (matches!(node, Node::Forall(..)), vars.to_vec());
                return self.quantifier(all, &vars, body, nesting + 1);
            }
            Node::And(_) => (true, self.session.terms.conjuncts(&[formula])),
            Node::Or(_) => (false, disjuncts(terms, &[formula])),
            _ => return Ok(None),
        };
        let mut parts = parts;
        parts.sort_by_key(|&part| self.session.terms.has_quantifier(part));
        let parts: Result<Option<_>, _> =
            parts.into_iter().map(|p| self.compile(p, nesting + 1)).collect();
        Ok(parts?.map(|parts| Goal::Junction { all, parts }))
    }

    fn quantifier(
        &mut self,
        all: bool,
        vars: &[Var],
        body: Term,
        nesting: u32,
    ) -> Result<Option<Goal>, Exhausted> {
        let hull =
            ranges(self.session, all, vars, body)?.iter().map(|range| range.enclosure()).collect();
        let block = Block { slots: vars.iter().map(|var| var.index()).collect(), hull };
        let Some(goal) = self.compile(body, nesting)?.map(Box::new) else { return Ok(None) };
        if all {
            return Ok(Some(Goal::Forall(block, goal)));
        }
        let terms = &mut *self.session.terms;
        let mut conjuncts = terms.conjuncts(&[body]);
        let plain: Vec<_> =
            conjuncts.iter().copied().filter(|&part| !terms.has_quantifier(part)).collect();
        let necessary = terms.and(&plain);
        let sides = |&part: &Term| match terms.node(part) {
            Node::Compare(Relation::Equal, a, b) => Some((part, a, b)),
            _ => None,
        };
        let mut equation = None;
        if let [(part, a, b)] = plain.iter().filter_map(sides).collect::<Vec<_>>()[..] {
            conjuncts.retain(|&other| other != part);
            let (difference, rest) = (terms.sub(a, b), terms.and(&conjuncts));
            equation = self.tape(difference).zip(self.compile(rest, nesting)?.map(Box::new));
        }
        Ok(self
            .tape(necessary)
            .map(|necessary| Goal::Exists(Existential { block, necessary, body: goal, equation })))
    }

    fn enclose(&mut self, tape: &Tape) -> Result<(Interval, Continuity), Exhausted> {
        self.session.budget.spend(10 + tape.cost())?;
        self.session.statistics.boxes += 1;
        let enclosure = tape.enclose(&self.values, &mut self.session.workspace);
        Ok((enclosure.value(0), enclosure.continuity(0)))
    }

    /// Runs `task` with the block's variables in `piece`.
    fn on<T>(&mut self, block: &Block, piece: &[Interval], task: impl FnOnce(&mut Self) -> T) -> T {
        let exchange = |(&slot, &range)| std::mem::replace(&mut self.values[slot], range);
        let before: Vec<Interval> = block.slots.iter().zip(piece).map(exchange).collect();
        let result = task(self);
        block.slots.iter().zip(before).for_each(|(&slot, range)| self.values[slot] = range);
        result
    }

    /// Whether the goal is proved on the present box, by halving each side up to `limit` times.
    fn proves(&mut self, goal: &Goal, limit: usize) -> Result<bool, Exhausted> {
        match goal {
            Goal::Plain(tape) => Ok(self.enclose(tape)?.0 == tape::TRUE),
            Goal::Junction { all, parts } => {
                for part in parts {
                    if self.proves(part, limit)? != *all {
                        return Ok(!all);
                    }
                }
                Ok(*all)
            }
            Goal::Exists(existential) => Ok(self.witness(existential, limit)?.is_some()),
            Goal::Forall(block, _) if block.hull.iter().any(|range| range.is_empty()) => Ok(true),
            Goal::Forall(block, body) => {
                let mut pending = vec![(block.hull.clone(), 0)];
                while let Some((piece, depth)) = pending.pop() {
                    let level = if piece.is_empty() { limit } else { depth / piece.len() };
                    if !self.on(block, &piece, |game| game.proves(body, level + EXTRA_LEVELS))? {
                        let Some(halves) = halves(&piece, depth).filter(|_| level < limit) else {
                            return Ok(false);
                        };
                        pending.extend(halves.map(|half| (half, depth + 1)));
                    }
                }
                Ok(true)
            }
        }
    }

    /// A box that holds a witness for each point of the present box.
    fn witness(
        &mut self,
        goal: &Existential,
        limit: usize,
    ) -> Result<Option<Vec<Interval>>, Exhausted> {
        let block = &goal.block;
        if block.hull.iter().any(|range| range.is_empty()) {
            return Ok(None);
        }
        let mut pending = VecDeque::from([(block.hull.clone(), 0)]);
        while let Some((piece, depth)) = pending.pop_front() {
            if !self.on(block, &piece, |game| game.enclose(&goal.necessary))?.0.contains(1.0) {
                continue;
            }
            let point = |pick: fn(Interval) -> f64| -> Option<Vec<_>> {
                piece
                    .iter()
                    .map(|&range| pick(range).is_finite().then(|| Interval::point(pick(range))))
                    .collect()
            };
            let middle = point(centre).expect("a centre is finite");
            let corners = [point(|range| range.lo()), point(|range| range.hi())];
            let corners = corners.into_iter().flatten().filter(|_| depth == 0 && !piece.is_empty());
            for point in [middle.clone()].into_iter().chain(corners) {
                if self.on(block, &point, |game| game.proves(&goal.body, limit))? {
                    return Ok(Some(point));
                }
            }
            for side in (0..piece.len()).filter(|&side| piece[side].is_bounded()) {
                // Segments overlap, so that a moving root always lies well inside one.
                let mut segment = middle.clone();
                let reach = Interval::new(-piece[side].rad(), piece[side].rad());
                segment[side] = (piece[side] + reach).intersect(block.hull[side]);
                if segment[side].is_bounded() && self.changes_sign(goal, &segment, side, limit)? {
                    return Ok(Some(segment));
                }
            }
            if let Some(halves) = halves(&piece, depth).filter(|_| depth < limit * piece.len()) {
                pending.extend(halves.map(|half| (half, depth + 1)));
            }
        }
        Ok(None)
    }

    /// Whether the equation has a root on the segment, by the intermediate value theorem, and the
    /// other conjuncts hold all along it.
    fn changes_sign(
        &mut self,
        goal: &Existential,
        segment: &[Interval],
        side: usize,
        limit: usize,
    ) -> Result<bool, Exhausted> {
        let Some((difference, rest)) = &goal.equation else { return Ok(false) };
        let mut at = |range: Interval| {
            let mut piece = segment.to_vec();
            piece[side] = range;
            self.on(&goal.block, &piece, |game| game.enclose(difference))
        };
        let range = segment[side];
        let (a, b) = (at(Interval::point(range.lo()))?.0, at(Interval::point(range.hi()))?.0);
        Ok((a.hi() <= 0.0 && b.lo() >= 0.0 || a.lo() >= 0.0 && b.hi() <= 0.0)
            && at(range)?.1 == Continuity::Continuous
            && self.on(&goal.block, segment, |game| game.proves(rest, limit))?)
    }
}
