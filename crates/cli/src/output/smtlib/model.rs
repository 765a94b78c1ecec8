//! A whole model as SMT-LIB definitions, in z3's form.

use std::collections::BTreeSet;

use boxwood::expr::Terms;
use boxwood::syntax::smtlib::{Reader, print_definition, print_symbol};
use boxwood::{Domain, Function, Interpretation, Model, Rational, Sort, Value};

use crate::output::smtlib;

/// A value of `domain`. A member of a declared sort has z3's name for it.
pub(crate) fn member(terms: &Terms, value: &Value, domain: Domain, places: Option<u32>) -> String {
    match domain {
        Domain::Declared(_) => {
            print_symbol(&format!("{}!val!{value}", terms.domain_name(domain))).into_owned()
        }
        _ => smtlib::value(value, domain.sort(), places),
    }
}

/// The sort in which whole numbers should be written in a term: `Int` if it has integers and no reals.
pub(crate) fn numerals(terms: &Terms, term: boxwood::Term) -> Sort {
    let is_real = |&part: &boxwood::Term| terms.domain_of(part) == Sort::Real.into();
    if terms.reachable(&[term]).iter().any(is_real) { Sort::Real } else { Sort::Int }
}

/// The definition of a function that an assertion defines.
pub(crate) fn definition(
    terms: &Terms,
    function: Function,
    meaning: &Interpretation,
) -> Option<String> {
    let (parameters, body) = meaning.definition()?;
    let is_real = terms.signature(function).result() == Sort::Real.into();
    let numerals = if is_real { Sort::Real } else { numerals(terms, body) };
    Some(print_definition(terms, function, (parameters, body), numerals))
}

/// The members of declared sorts, the constants, the divisions by zero and the functions. Each line
/// mentions only what earlier ones define.
pub(crate) fn lines(
    terms: &Terms,
    reader: &Reader,
    model: &Model,
    places: Option<u32>,
) -> Vec<String> {
    let mut writer = Writer { terms, places, members: BTreeSet::new(), lines: Vec::new() };
    for &var in reader.constants() {
        let (domain, value) = (terms.domain(var), model.value(terms, var));
        let value = writer.value(&value, domain);
        writer.define(terms.name(var), &[], domain, &value);
    }
    writer.divisions_by_zero(reader, model);
    let declared: BTreeSet<Function> = reader.functions().iter().copied().collect();
    let unused = declared.iter().filter(|&&function| model.interpretation(function).is_none());
    let used = model.interpretations().filter(|(function, _)| declared.contains(function));
    for (function, meaning) in unused.map(|&f| (f, None)).chain(used.map(|(f, m)| (f, Some(m)))) {
        writer.function(function, meaning);
    }
    writer.members.into_iter().chain(writer.lines).collect()
}

struct Writer<'a> {
    terms: &'a Terms,
    places: Option<u32>,
    /// The declarations of the members that were mentioned.
    members: BTreeSet<String>,
    lines: Vec<String>,
}

/// Arguments and a result.
type Entry = (Vec<Value>, Value);

impl Writer<'_> {
    fn value(&mut self, value: &Value, domain: Domain) -> String {
        let text = member(self.terms, value, domain, self.places);
        if let Domain::Declared(_) = domain {
            self.members.insert(format!("(declare-fun {text} () {})", self.sort(domain)));
        }
        text
    }

    fn sort(&self, domain: Domain) -> String {
        print_symbol(self.terms.domain_name(domain)).into_owned()
    }

    fn define(&mut self, name: &str, parameters: &[Domain], result: Domain, body: &str) {
        let list = parameters.iter().enumerate().map(|(i, &d)| format!("(x!{i} {})", self.sort(d)));
        let (name, list, result) = (print_symbol(name), smtlib::list(list, " "), self.sort(result));
        self.lines.push(format!("(define-fun {name} {list} {result} {body})"));
    }

    /// A chain of `ite` over the entries, which ends in `otherwise`.
    fn cases(
        &mut self,
        entries: &[Entry],
        parameters: &[Domain],
        result: Domain,
        otherwise: &str,
    ) -> String {
        let mut body = String::new();
        for (arguments, value) in entries {
            let tests = arguments.iter().zip(parameters).enumerate();
            let tests: Vec<_> =
                tests.map(|(i, (a, &d))| format!("(= x!{i} {})", self.value(a, d))).collect();
            let test = if let [only] = &tests[..] {
                only.clone()
            } else {
                format!("(and {})", tests.join(" "))
            };
            body += &format!("(ite {test} {} ", self.value(value, result));
        }
        body + otherwise + &")".repeat(entries.len())
    }

    fn function(&mut self, function: Function, meaning: Option<&Interpretation>) {
        let signature = self.terms.signature(function);
        if let Some(text) = meaning.and_then(|meaning| definition(self.terms, function, meaning)) {
            return self.lines.push(text);
        }
        let (parameters, result) = (signature.parameters(), signature.result());
        let (mut entries, otherwise) = table(meaning, result.sort());
        entries.retain(|entry| entry.1 != otherwise);
        let otherwise = self.value(&otherwise, result);
        let body = self.cases(&entries, parameters, result, &otherwise);
        self.define(signature.name(), parameters, result, &body);
    }

    /// z3's `/0`, `div0` and `mod0`, where the model needs them. The reader has spread them over the
    /// model's one x/0 and over functions of its own.
    fn divisions_by_zero(&mut self, reader: &Reader, model: &Model) {
        let (kept, [real, int]) =
            (reader.zero_divisors(), [Sort::Real, Sort::Int].map(Domain::from));
        let own = |function: Option<Function>| {
            table(function.and_then(|f| model.interpretation(f)), Sort::Real)
        };
        let mut whole = [0, 1].map(|which| own(kept.integer.map(|functions| functions[which])));
        let which_coset = |x: Option<&Rational>| {
            let rests =
                kept.offsets()?.map(|offset| Some(x? - offset).filter(Rational::is_integer));
            rests.into_iter().enumerate().find_map(|(which, rest)| Some((which, rest?)))
        };
        let (mut fractions, on_cosets) = own(kept.real);
        fractions.retain(|entry| which_coset(entry.0[0].as_rational()).is_some());
        for (dividend, value) in model.quotients() {
            match (which_coset(dividend.as_rational()), value.as_algebraic()) {
                (Some((which, n)), Some(value)) => {
                    whole[which].0.push((vec![n.into()], Rational::from(value.floor()).into()));
                }
                _ => fractions.push((vec![dividend.clone().into()], value.clone())),
            }
        }
        let zero = Value::from(Rational::zero());
        if !fractions.is_empty() || on_cosets != zero {
            let otherwise = match self.value(&on_cosets, real) {
                _ if on_cosets == zero => "0.0".into(),
                text => format!("(ite (and (is_int (* 3.0 x!0)) (not (is_int x!0))) {text} 0.0)"),
            };
            let body = self.cases(&fractions, &[real], real, &otherwise);
            self.define("/0", &[real; 2], real, &body);
        }
        for (name, (entries, otherwise)) in ["div0", "mod0"].into_iter().zip(whole) {
            if !entries.is_empty() || otherwise != zero {
                let otherwise = self.value(&otherwise, int);
                let body = self.cases(&entries, &[int], int, &otherwise);
                self.define(name, &[int; 2], int, &body);
            }
        }
    }
}

/// The entries of a function and its other value, also if the model does not mention it.
fn table(meaning: Option<&Interpretation>, result: Sort) -> (Vec<Entry>, Value) {
    let Some(meaning) = meaning else {
        let is_truth = result == Sort::Bool;
        return (
            Vec::new(),
            if is_truth { Value::Boolean(false) } else { Rational::zero().into() },
        );
    };
    let entries = meaning.entries().map(|(arguments, result)| (arguments.to_vec(), result.clone()));
    (entries.collect(), meaning.otherwise().clone())
}
