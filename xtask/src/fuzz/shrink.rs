//! Cuts a failing script down, one small edit at a time, for as long as it still fails.

use anyhow::Result;

use super::script::{Command, Script, Sort, Term, number, whole};

/// Edits to try on one script at most, since each may take a check's whole time.
const MAX_TRIALS: usize = 600;

/// A script that `fails` and, trials permitting, that no single edit shortens.
pub(super) fn shrink(
    mut script: Script,
    mut fails: impl FnMut(&Script) -> Result<bool>,
) -> Result<Script> {
    let (mut changed, mut trials) = (true, 0..MAX_TRIALS);
    while std::mem::take(&mut changed) {
        // After a success, go on from the same place: the earlier edits have just been refused.
        let (mut candidates, mut next) = (smaller_scripts(&script), 0);
        while next < candidates.len() && trials.next().is_some() {
            if fails(&candidates[next])? {
                script = candidates.swap_remove(next);
                candidates = smaller_scripts(&script);
                changed = true;
            } else {
                next += 1;
            }
        }
    }
    Ok(script)
}

fn smaller_scripts(Script(commands): &Script) -> Vec<Script> {
    let mut scripts: Vec<_> = (0..commands.len()).map(|i| Script(without(commands, i))).collect();
    scripts.retain(Script::is_well_nested);
    for (index, command) in commands.iter().enumerate() {
        let edits = command.term().map(smaller_terms).unwrap_or_default().into_iter();
        let edits = edits.map(|edit| match command {
            Command::Optimize(sense, _) => Command::Optimize(sense, edit),
            Command::CheckAssuming(_) => Command::CheckAssuming(edit),
            _ => Command::Assert(edit),
        });
        scripts.extend(edits.map(|edit| Script(with(commands, index, edit))));
    }
    scripts
}

/// The terms of the same sort that are one edit away, boldest first.
fn smaller_terms(term: &Term) -> Vec<Term> {
    let (sort, operands) = (term.sort(), term.operands());
    let leaves = match sort {
        Sort::Real => vec![number(0), number(1)],
        Sort::Int => vec![whole(0), whole(1)],
        _ => Vec::new(),
    };
    let mut terms: Vec<Term> = leaves.into_iter().take_while(|leaf| leaf != term).collect();
    terms.extend(operands.iter().filter(|operand| operand.sort() == sort).cloned());
    if operands.len() > 2 && !matches!(term, Term::Apply("ite", _)) {
        terms.extend((0..operands.len()).map(|i| term.with_operands(without(operands, i))));
    }
    for (index, operand) in operands.iter().enumerate() {
        let edits = smaller_terms(operand).into_iter();
        terms.extend(edits.map(|edit| term.with_operands(with(operands, index, edit))));
    }
    terms
}

fn without<T: Clone>(items: &[T], index: usize) -> Vec<T> {
    [&items[..index], &items[index + 1..]].concat()
}

fn with<T: Clone>(items: &[T], index: usize, item: T) -> Vec<T> {
    let mut items = items.to_vec();
    items[index] = item;
    items
}

#[cfg(test)]
mod tests {
    use super::super::generators::Engine;
    use super::*;

    #[test]
    fn a_fault_in_products_shrinks_to_one_product() {
        let has_product = |script: &Script| script.text(false).contains("(* ");
        for script in
            (0..50).map(|seed| Engine::Polynomial.generate(seed).script).filter(has_product)
        {
            let small = shrink(script, |script| Ok(has_product(script))).unwrap();
            let text = small.text(false);
            assert_eq!(small.0.len(), 1, "{text}");
            assert_eq!(text.matches("(* 0.0 0.0)").count(), 1, "{text}");
        }
    }
}
