//! Tactics take turns with growing shares of counted work, until one has an answer.

use boxwood_budget::Exhausted;

use crate::session::Session;

/// The first share of a tactic of weight 1: about 2 ms.
const FIRST_SHARE: u64 = 200_000;
/// Most tactics start afresh in each turn, and this growth keeps their lost work small.
const GROWTH: u64 = 3;
/// The tactic that won the last race has its weight multiplied by this.
const WINNER_BONUS: u64 = 8;

/// An answer, `None` to leave the race, or [`Exhausted::Work`] to ask for another turn.
pub(crate) type Turn<T> = Result<Option<T>, Exhausted>;

type Run<'t, 's, T> = Box<dyn FnMut(&mut Session<'s>) -> Turn<T> + 't>;

struct Tactic<'t, 's, T> {
    name: &'static str,
    weight: u64,
    run: Run<'t, 's, T>,
}

pub(crate) struct Race<'t, 's, T>(Vec<Tactic<'t, 's, T>>);

impl<'t, 's, T> Race<'t, 's, T> {
    pub(crate) fn new() -> Self {
        Self(Vec::new())
    }

    pub(crate) fn enter(
        &mut self,
        name: &'static str,
        weight: u64,
        run: impl FnMut(&mut Session<'s>) -> Turn<T> + 't,
    ) {
        self.0.push(Tactic { name, weight, run: Box::new(run) });
    }

    /// The first answer, or `None` once all tactics have left. The one that entered first is no
    /// longer interrupted when it is alone.
    pub(crate) fn run(self, session: &mut Session<'s>) -> Turn<T> {
        let (mut tactics, budget, mut unit) = (self.0, session.budget, FIRST_SHARE);
        let main = tactics.first().map(|tactic| tactic.name);
        if let Some(index) = tactics.iter().position(|tactic| Some(tactic.name) == session.winner) {
            tactics[index].weight *= WINNER_BONUS;
            tactics[..=index].rotate_right(1);
        }
        while !tactics.is_empty() {
            let mut index = 0;
            while let Some(tactic) = tactics.get_mut(index) {
                let (share, before) = (unit.saturating_mul(tactic.weight), budget.spent());
                let turn = budget.share(share, |_| (tactic.run)(session));
                match turn {
                    Ok(Some(answer)) => {
                        session.winner = Some(tactic.name);
                        return Ok(Some(answer));
                    }
                    // A tactic that stops early has met a limit on size, which more work won't lift.
                    Err(_) if budget.spent() - before >= share / 2 => index += 1,
                    _ => drop(tactics.remove(index)),
                }
                budget.check()?;
            }
            unit = unit.saturating_mul(GROWTH);
            if let [only] = &mut tactics[..]
                && Some(only.name) == main
            {
                only.weight = u64::MAX;
            }
        }
        Ok(None)
    }
}
