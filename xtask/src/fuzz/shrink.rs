//! Cuts a failing script down, one small edit at a time, for as long as it still fails.

use anyhow::Result;

use super::script::{Command, Script, Term};

/// A script that `fails` and that no single edit shortens. Every edit removes a command or a node,
/// or moves a leaf towards 0, so this ends.
pub(super) fn shrink(
    mut script: Script,
    mut fails: impl FnMut(&Script) -> Result<bool>,
) -> Result<Script> {
    let mut changed = true;
    while std::mem::take(&mut changed) {
        // After a success, go on from the same place: the earlier edits have just been refused.
        let (mut candidates, mut next) = (smaller_scripts(&script), 0);
        while next < candidates.len() {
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
        if let Command::Assert(term) = command {
            let edits = smaller_terms(term).into_iter().map(Command::Assert);
            scripts.extend(edits.map(|edit| Script(with(commands, index, edit))));
        }
    }
    scripts
}

/// The terms of the same sort that are one edit away, boldest first.
fn smaller_terms(term: &Term) -> Vec<Term> {
    let mut terms = Vec::new();
    if !term.is_boolean() && *term != Term::Number(0) {
        terms.push(Term::Number(0));
        terms.extend((*term != Term::Number(1)).then_some(Term::Number(1)));
    }
    let Term::Apply(operator, operands) = term else { return terms };
    terms.extend(operands.iter().filter(|o| o.is_boolean() == term.is_boolean()).cloned());
    if operands.len() > 2 && *operator != "ite" {
        terms.extend((0..operands.len()).map(|i| Term::Apply(operator, without(operands, i))));
    }
    for (index, operand) in operands.iter().enumerate() {
        let edits = smaller_terms(operand).into_iter();
        terms.extend(edits.map(|edit| Term::Apply(operator, with(operands, index, edit))));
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
    use super::super::generator::generate;
    use super::*;

    #[test]
    fn a_fault_in_products_shrinks_to_one_product() {
        let has_product = |script: &Script| script.text("").contains("(* ");
        for script in (0..50).map(generate).filter(has_product) {
            let small = shrink(script, |script| Ok(has_product(script))).unwrap();
            let text = small.text("");
            assert_eq!(small.0.len(), 1, "{text}");
            assert_eq!(text.matches("(* 0.0 0.0)").count(), 1, "{text}");
        }
    }
}
