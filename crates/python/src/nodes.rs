//! Expressions as flat lists, in which they pass to and from Python at any depth.

use std::collections::HashMap;

use boxwood::expr::{BinaryFunction, DerivedFunction, Relation, Terms, UnaryFunction, View};
use boxwood::syntax::limits::POWER_EXPONENT;
use boxwood::{Rational, Sort, Term, Var};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// An operator, a name or a number, and the places of the operands, which come earlier in the list.
pub(crate) type Node = (String, String, Vec<usize>);
/// The nodes, and the places of the expressions that they make.
pub(crate) type Graph = (Vec<Node>, Vec<usize>);
/// Variables of one name and sort are the same.
pub(crate) type Variables = HashMap<(String, Sort), Var>;

const SORTS: [(&str, Sort); 3] = [("real", Sort::Real), ("int", Sort::Int), ("bool", Sort::Bool)];
const RELATIONS: [(&str, Relation); 6] = {
    use Relation::*;
    [
        ("<", Less),
        ("<=", LessEqual),
        ("==", Equal),
        ("!=", NotEqual),
        (">=", GreaterEqual),
        (">", Greater),
    ]
};
const UNARY: [(&str, UnaryFunction); 14] = {
    use UnaryFunction::*;
    [
        ("abs", Abs),
        ("sqrt", Sqrt),
        ("exp", Exp),
        ("log", Log),
        ("sin", Sin),
        ("cos", Cos),
        ("tan", Tan),
        ("asin", Asin),
        ("acos", Acos),
        ("atan", Atan),
        ("sinh", Sinh),
        ("cosh", Cosh),
        ("tanh", Tanh),
        ("floor", Floor),
    ]
};
const BINARY: [(&str, BinaryFunction); 4] = {
    use BinaryFunction::*;
    [("**", Pow), ("min", Min), ("max", Max), ("atan2", Atan2)]
};
const DERIVED: [(&str, DerivedFunction); 5] = {
    use DerivedFunction::*;
    [("log2", Log2), ("log10", Log10), ("expm1", Expm1), ("log1p", Log1p), ("cbrt", Cbrt)]
};

fn meaning<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|(known, _)| *known == name).map(|&(_, meaning)| meaning)
}

fn name<T: PartialEq>(table: &[(&'static str, T)], meaning: T) -> &'static str {
    table.iter().find(|(_, known)| *known == meaning).map_or("", |&(name, _)| name)
}

pub(crate) fn sort_name(sort: Sort) -> &'static str {
    name(&SORTS, sort)
}

pub(crate) fn number(text: &str) -> PyResult<Rational> {
    text.parse().map_err(|error| PyValueError::new_err(format!("{error}")))
}

/// Adds the expressions to the arena. A chain of sums, conjunctions or disjunctions becomes one term.
pub(crate) fn load(
    terms: &mut Terms,
    variables: &mut Variables,
    (nodes, roots): &Graph,
) -> PyResult<Vec<Term>> {
    let is_chain = |operator: &str| matches!(operator, "+" | "and" | "or");
    // A node is folded into its parent if it has just one, of its own kind.
    let mut uses = vec![0_usize; nodes.len()];
    roots.iter().for_each(|&root| uses[root] += 2);
    for (operator, _, operands) in nodes {
        for &operand in operands {
            uses[operand] +=
                if is_chain(operator) && nodes[operand].0 == *operator { 1 } else { 2 };
        }
    }
    let mut images: Vec<Vec<Term>> = Vec::with_capacity(nodes.len());
    for (place, (operator, text, operands)) in nodes.iter().enumerate() {
        let mut x = Vec::new();
        for &operand in operands {
            if uses[operand] > 1 {
                x.push(images[operand][0]);
                continue;
            }
            // Moving the shorter list keeps a chain linear whichever way it leans.
            let mut folded = std::mem::take(&mut images[operand]);
            if folded.len() > x.len() {
                std::mem::swap(&mut folded, &mut x);
            }
            x.extend(folded);
        }
        images.push(if uses[place] == 1 {
            x
        } else {
            vec![build(terms, variables, operator, text, &x)?]
        });
    }
    Ok(roots.iter().map(|&root| images[root][0]).collect())
}

fn build(
    terms: &mut Terms,
    variables: &mut Variables,
    operator: &str,
    text: &str,
    x: &[Term],
) -> PyResult<Term> {
    Ok(match operator {
        "number" => terms.number(number(text)?),
        "true" | "false" => terms.boolean(operator == "true"),
        "pi" => terms.pi(),
        "+" => terms.add(x),
        "*" => terms.mul(x),
        "neg" => terms.neg(x[0]),
        "/" => terms.div(x[0], x[1]),
        "not" => terms.not(x[0]),
        "and" => terms.and(x),
        "or" => terms.or(x),
        "iff" => terms.iff(x[0], x[1]),
        "ite" => terms.ite(x[0], x[1], x[2]),
        "forall" | "exists" => {
            let bound: Vec<Var> =
                x[1..].iter().filter_map(|&term| terms.as_variable(term)).collect();
            if operator == "forall" {
                terms.forall(&bound, x[0])
            } else {
                terms.exists(&bound, x[0])
            }
        }
        "**" if terms.as_number(x[1]).is_some_and(|e| e.abs() > POWER_EXPONENT.into()) => {
            return Err(PyValueError::new_err(format!(
                "an exponent is past the limit of {POWER_EXPONENT}"
            )));
        }
        _ => {
            if let Some(sort) = meaning(&SORTS, operator) {
                let var = *variables
                    .entry((text.into(), sort))
                    .or_insert_with(|| terms.declare(text, sort));
                terms.variable(var)
            } else if let Some(relation) = meaning(&RELATIONS, operator) {
                terms.compare(relation, x[0], x[1])
            } else if let Some(function) = meaning(&UNARY, operator) {
                terms.unary(function, x[0])
            } else if let Some(function) = meaning(&BINARY, operator) {
                terms.binary(function, x[0], x[1])
            } else if let Some(function) = meaning(&DERIVED, operator) {
                terms.derived(function, x[0])
            } else {
                return Err(PyValueError::new_err(format!("unknown operator {operator}")));
            }
        }
    })
}

/// The reverse of [`load`]. Python knows a variable by its name, so one that is not in `free` and
/// shares its name with another gets a suffix.
pub(crate) fn dump(terms: &mut Terms, roots: &[Term], free: &[Var]) -> PyResult<Graph> {
    let mut owners: HashMap<String, Var> =
        free.iter().map(|&var| (terms.name(var).into(), var)).collect();
    let mut variable = |terms: &Terms, var: Var| -> Node {
        let mut text = terms.name(var).to_owned();
        while !free.contains(&var) && *owners.entry(text.clone()).or_insert(var) != var {
            text.push('\'');
        }
        (sort_name(terms.sort(var)).into(), text, Vec::new())
    };
    let (mut nodes, mut places) = (Vec::<Node>::new(), HashMap::new());
    for term in terms.reachable(roots) {
        let mut operands: Vec<usize> =
            terms.children(term).iter().map(|child| places[child]).collect();
        let mut extra = |node: Node| {
            operands.push(nodes.len());
            nodes.push(node);
        };
        let mut text = String::new();
        let operator = match terms.view(term) {
            View::Variable(var) => {
                text = variable(terms, var).1;
                sort_name(terms.sort(var))
            }
            View::Number(value) => {
                text = value.to_string();
                "number"
            }
            View::Power(_, exponent) => {
                extra(("number".into(), exponent.to_string(), Vec::new()));
                "**"
            }
            view @ (View::Forall(bound, _) | View::Exists(bound, _)) => {
                bound.iter().for_each(|&var| extra(variable(terms, var)));
                if matches!(view, View::Forall(..)) { "forall" } else { "exists" }
            }
            View::Boolean(true) => "true",
            View::Boolean(false) => "false",
            View::Pi => "pi",
            View::Not(_) => "not",
            View::And(_) => "and",
            View::Or(_) => "or",
            View::Iff(..) => "iff",
            View::Ite(..) => "ite",
            View::Add(_) => "+",
            View::Mul(_) => "*",
            View::Neg(_) => "neg",
            View::Div(..) => "/",
            View::Compare(relation, ..) => name(&RELATIONS, relation),
            View::Unary(function, _) => name(&UNARY, function),
            View::Binary(function, ..) => name(&BINARY, function),
            _ => return Err(PyValueError::new_err("an uninterpreted function has no Python form")),
        };
        places.insert(term, nodes.len());
        nodes.push((operator.into(), text, operands));
    }
    Ok((nodes, roots.iter().map(|root| places[root]).collect()))
}
