//! Printing terms and problems as SMT-LIB that reads back as the same terms.
//!
//! A subterm with several parents is bound by a `let`, so a formula's text is as large as its graph
//! and not as its tree. Each assertion, and each quantifier's body, has its own bindings.

use std::borrow::Cow;

use boxwood_expr::{Domain, Function, Rational, Relation, Sort, Term, Terms, Var, View};
use rustc_hash::{FxHashMap, FxHashSet};

use super::arguments::{COMMANDS, STANDARD_COMMANDS};
use super::builtin::{self, Builtin, Division};
use super::lexer::is_symbol_byte;
use super::sort;
use crate::{Objective, Problem, literal};

/// The reserved words of the standard, apart from the names of its commands.
#[rustfmt::skip]
const RESERVED: [&str; 16] = [
    "", "!", "_", "as", "exists", "forall", "lambda", "let", "match", "par", "root-obj",
    "BINARY", "DECIMAL", "HEXADECIMAL", "NUMERAL", "STRING",
];

/// A symbol, between bars if it needs them. A bar inside it, which cannot be written, becomes `_`.
pub fn print_symbol(name: &str) -> Cow<'_, str> {
    let keyword = RESERVED.contains(&name) || COMMANDS[..STANDARD_COMMANDS].contains(&name);
    let is_simple = name.bytes().all(|byte| is_symbol_byte(byte) && !b"#'".contains(&byte));
    if is_simple && !keyword && !literal::is_numeric(name) {
        return name.into();
    }
    format!("|{}|", name.replace('|', "_")).into()
}

/// A string literal.
pub fn print_string(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

/// A number as a value of `sort`: `(- 3)` as an Int, `(- 3.0)` and `(/ 1 4)` as Reals.
pub fn print_number(value: &Rational, sort: Sort) -> String {
    let numerator = value.numerator().abs();
    let magnitude = match sort {
        _ if !value.is_integer() => format!("(/ {numerator} {})", value.denominator()),
        Sort::Int => numerator.to_string(),
        _ => format!("{numerator}.0"),
    };
    if value.is_negative() { format!("(- {magnitude})") } else { magnitude }
}

/// A term. Variables that share a name are told apart by a suffix.
pub fn print_term(terms: &Terms, term: Term) -> String {
    print_term_with_numerals(terms, term, Sort::Real)
}

/// A term whose whole numbers are written as values of `sort`.
pub fn print_term_with_numerals(terms: &Terms, term: Term, sort: Sort) -> String {
    let mut printer = Printer::new(terms, &terms.free_variables(&[term]), &[term]);
    printer.numerals = sort;
    printer.write(term);
    printer.out
}

/// The command that defines `function` by a body, with whole numbers as values of `numerals`.
pub fn print_definition(
    terms: &Terms,
    function: Function,
    (parameters, body): (&[Var], Term),
    numerals: Sort,
) -> String {
    let mut free = terms.free_variables(&[body]);
    free.retain(|var| !parameters.contains(var));
    let (mut printer, signature) = (Printer::new(terms, &free, &[body]), terms.signature(function));
    let (list, result) = (printer.sorted_variables(parameters), printer.domain(signature.result()));
    printer.out = format!("(define-fun {} {list} {result} ", print_symbol(signature.name()));
    printer.numerals = numerals;
    printer.write(body);
    printer.out + ")"
}

/// A script that declares the variables, asserts the formulas, states the objective and checks.
pub fn print_problem(problem: &Problem) -> String {
    let goal = problem.objective.map(|objective| match objective {
        Objective::Minimize(term) => ("(minimize ", term),
        Objective::Maximize(term) => ("(maximize ", term),
    });
    let (terms, asserted) = (&problem.terms, problem.assertions.iter());
    let commands: Vec<_> = asserted.map(|&term| ("(assert ", term)).chain(goal).collect();
    let roots: Vec<Term> = commands.iter().map(|command| command.1).collect();
    let mut printer = Printer::new(terms, &problem.variables, &roots);
    for &var in &problem.variables {
        let declaration = printer.sorted_variable(var);
        printer.out += &format!("(declare-const {declaration})\n");
    }
    for function in terms.applied_functions(&roots) {
        let signature = terms.signature(function);
        let list: Vec<_> = signature.parameters().iter().map(|&d| printer.domain(d)).collect();
        let (list, result) = (list.join(" "), printer.domain(signature.result()));
        printer.out +=
            &format!("(declare-fun {} ({list}) {result})\n", printer.functions[&function]);
    }
    for (command, term) in commands {
        printer.out += command;
        printer.write(term);
        printer.out += ")\n";
    }
    let sorts = printer.sorts.iter().map(|(_, name)| format!("(declare-sort {name} 0)\n"));
    sorts.collect::<String>() + &printer.out + "(check-sat)\n"
}

enum Step {
    Text(Cow<'static, str>),
    /// A whole term or a quantifier's body, with its `let`s.
    Scope(Term),
    EndScope,
    /// A term by its name, if it has one.
    Operand(Term),
    Spell(Term),
}

struct Printer<'a> {
    terms: &'a Terms,
    out: String,
    taken: FxHashSet<String>,
    variables: FxHashMap<Var, String>,
    functions: FxHashMap<Function, String>,
    sorts: Vec<(Domain, String)>,
    numerals: Sort,
    /// For each open scope, the names of its shared terms.
    scopes: Vec<FxHashMap<Term, String>>,
    steps: Vec<Step>,
}

impl<'a> Printer<'a> {
    /// The `free` variables, and then the functions under `roots`, get the first choice of names.
    fn new(terms: &'a Terms, free: &[Var], roots: &[Term]) -> Self {
        let (out, taken, variables, functions, sorts, scopes, steps) = Default::default();
        let numerals = Sort::Real;
        let mut printer =
            Self { terms, out, taken, variables, functions, sorts, numerals, scopes, steps };
        free.iter().for_each(|&var| drop(printer.variable(var)));
        let functions = terms.applied_functions(roots);
        let hides_builtin = |&f: &Function| builtin::find(terms.signature(f).name()).is_some();
        if functions.iter().any(hides_builtin) {
            let heads =
                terms.reachable(roots).into_iter().filter_map(|term| head(terms.view(term)));
            printer.taken.extend(heads.map(|head| head.name().into()));
        }
        for function in functions {
            let name = printer.fresh_name(terms.signature(function).name());
            printer.functions.insert(function, name);
        }
        printer
    }

    fn fresh_name(&mut self, wanted: &str) -> String {
        let mut name = print_symbol(wanted).into_owned();
        let mut suffix = self.taken.len();
        while builtin::is_reserved(&name) || name == "real.pi" || !self.taken.insert(name.clone()) {
            name = print_symbol(&format!("{wanted}!{suffix}")).into_owned();
            suffix += 1;
        }
        name
    }

    fn variable(&mut self, var: Var) -> String {
        if !self.variables.contains_key(&var) {
            let name = self.fresh_name(self.terms.name(var));
            self.variables.insert(var, name);
        }
        self.variables[&var].clone()
    }

    fn sorted_variable(&mut self, var: Var) -> String {
        format!("{} {}", self.variable(var), self.domain(self.terms.domain(var)))
    }

    fn sorted_variables(&mut self, vars: &[Var]) -> String {
        let list: Vec<_> =
            vars.iter().map(|&var| format!("({})", self.sorted_variable(var))).collect();
        format!("({})", list.join(" "))
    }

    fn domain(&mut self, domain: Domain) -> String {
        let mut wanted = self.terms.domain_name(domain).to_owned();
        if let Domain::Builtin(_) = domain {
            return wanted;
        } else if let Some((_, name)) = self.sorts.iter().find(|known| known.0 == domain) {
            return name.clone();
        }
        while sort::is_basic(&wanted) || self.sorts.iter().any(|s| s.1 == print_symbol(&wanted)) {
            wanted += &format!("!{}", self.sorts.len());
        }
        let name = print_symbol(&wanted).into_owned();
        self.sorts.push((domain, name.clone()));
        name
    }

    fn write(&mut self, term: Term) {
        self.steps.push(Step::Scope(term));
        while let Some(step) = self.steps.pop() {
            match step {
                Step::Text(text) => self.out += &text,
                Step::Scope(term) => self.open_scope(term),
                Step::EndScope => drop(self.scopes.pop()),
                Step::Operand(term) => {
                    match self.scopes.last().and_then(|names| names.get(&term)) {
                        Some(name) => self.out += name,
                        None => self.spell(term),
                    }
                }
                Step::Spell(term) => self.spell(term),
            }
        }
    }

    fn open_scope(&mut self, root: Term) {
        let shared = shared_terms(self.terms, root);
        let closing = Step::Text(")".repeat(shared.len()).into());
        self.steps.extend([Step::EndScope, closing, Step::Spell(root)]);
        let names: Vec<_> = shared.into_iter().map(|term| (term, self.fresh_name("t"))).collect();
        for (term, name) in names.iter().rev() {
            let opening = Step::Text(format!("(let (({name} ").into());
            self.steps.extend([Step::Text(")) ".into()), Step::Spell(*term), opening]);
        }
        self.scopes.push(names.into_iter().collect());
    }

    fn spell(&mut self, term: Term) {
        let text = match self.terms.view(term) {
            View::Boolean(value) => value.to_string(),
            View::Number(value) => print_number(value, self.numerals),
            View::Pi => "real.pi".into(),
            View::Variable(var) => self.variable(var),
            View::Forall(vars, body) => self.quantifier("forall", vars, body),
            View::Exists(vars, body) => self.quantifier("exists", vars, body),
            View::Power(base, exponent) => {
                let exponent = print_number(&i64::from(exponent).into(), self.numerals);
                self.steps
                    .extend([Step::Text(format!(" {exponent})").into()), Step::Operand(base)]);
                "(^ ".into()
            }
            View::Apply(function, []) => self.functions[&function].clone(),
            View::Apply(function, _) => self.application(&self.functions[&function].clone(), term),
            view => self.application(head(view).expect("every term has a spelling").name(), term),
        };
        self.out += &text;
    }

    /// Schedules the operands and the closing bracket, and returns the opening.
    fn application(&mut self, head: &str, term: Term) -> String {
        self.steps.push(Step::Text(")".into()));
        for &child in self.terms.children(term).iter().rev() {
            self.steps.extend([Step::Operand(child), Step::Text(" ".into())]);
        }
        format!("({head}")
    }

    fn quantifier(&mut self, word: &str, vars: &[Var], body: Term) -> String {
        self.steps.extend([Step::Text(")".into()), Step::Scope(body)]);
        format!("({word} {} ", self.sorted_variables(vars))
    }
}

/// The function at the top of a term, if it is one of the language's.
fn head(view: View) -> Option<Builtin> {
    Some(match view {
        View::Not(_) => Builtin::Not,
        View::And(_) => Builtin::And,
        View::Or(_) => Builtin::Or,
        View::Iff(..) => Builtin::Compare(Relation::Equal),
        View::Ite(..) => Builtin::Ite,
        View::Compare(Relation::NotEqual, ..) => Builtin::Distinct,
        View::Compare(relation, ..) => Builtin::Compare(relation),
        View::Add(_) => Builtin::Add,
        View::Mul(_) => Builtin::Multiply,
        View::Neg(_) => Builtin::Subtract,
        View::Div(..) => Builtin::Divide(Division::Fraction),
        View::Power(..) => Builtin::Binary(boxwood_expr::BinaryFunction::Pow),
        View::Unary(function, _) => Builtin::Unary(function),
        View::Binary(function, ..) => Builtin::Binary(function),
        _ => return None,
    })
}

/// The compound terms with several parents under `root` and outside its quantifiers, children first.
fn shared_terms(terms: &Terms, root: Term) -> Vec<Term> {
    let is_open = |term| !matches!(terms.view(term), View::Forall(..) | View::Exists(..));
    let mut nodes = terms.reachable_through(&[root], is_open);
    let mut parents = FxHashMap::<Term, usize>::default();
    for &child in nodes.iter().filter(|&&node| is_open(node)).flat_map(|&node| terms.children(node))
    {
        *parents.entry(child).or_default() += 1;
    }
    nodes.retain(|node| parents.get(node) > Some(&1) && !terms.children(*node).is_empty());
    nodes
}
