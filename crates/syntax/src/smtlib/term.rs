//! Reading terms, with an explicit stack in place of recursion.
//!
//! A `let` binds a name to a handle, so its value is shared and never copied. Each quantifier gets
//! fresh variables, so substituting into a defined function cannot capture one.

use std::sync::Arc;

use boxwood_expr::{Domain, Function, Relation, Sort, Term, Terms, Var};

use super::builtin::{self, Builtin, check_arity};
use super::division::{Divider, ZeroDivisors};
use super::foreign::Theory;
use super::implicit::Definitions;
use super::indexed::Count;
use super::lexer::{Kind, Lexer, Token};
use super::scope::{Macro, Meaning, Scope};
use super::sort::{self, Body, Sorts};
use super::typed::{Typed, Written};
use crate::error::{Result, fail};
use crate::hint::{self, quote};
use crate::limits::{self, Steps};
use crate::{Error, Position, literal};

pub(super) enum Head {
    Builtin(Builtin),
    Macro(Arc<Macro>),
    Function(Function),
    Divisible(Term),
    Count(Box<Count>),
}

/// An open bracket that waits for a term.
enum Frame {
    /// Its arguments so far are the operands from `first` on.
    Apply {
        head: Head,
        name: Token,
        first: usize,
        /// The sort that `as` gives the result.
        qualifier: Option<Domain>,
    },
    /// Its `let` has made the bindings from `first` on.
    Binding {
        name: Token,
        first: usize,
    },
    LetBody {
        scope: usize,
    },
    Quantifier {
        universal: bool,
        vars: Vec<Var>,
        domain: Term,
        scope: usize,
    },
    Annotation,
}

/// The names in force, and the stacks, which are kept between terms to save allocation.
#[derive(Default)]
pub(super) struct Environment {
    pub(super) names: Scope<Meaning>,
    pub(super) sorts: Sorts,
    pub(super) constants: Vec<Var>,
    pub(super) functions: Vec<Function>,
    pub(super) definitions: Definitions,
    pub(super) zero_divisors: ZeroDivisors,
    pub(super) has_extensions: bool,
    /// Whether the logic has integers, and so makes every numeral one.
    pub(super) has_integers: bool,
    /// The `:named` terms of the current command.
    pub(super) labels: Vec<(Token, Typed)>,
    frames: Vec<(Frame, Position)>,
    operands: Vec<Term>,
    /// The sort and the place of each operand.
    origins: Vec<(Written, Position)>,
    bindings: Vec<(Token, Typed)>,
}

/// Reads the terms of one command.
pub(super) struct Parser<'a, 'r> {
    pub(super) lexer: &'a mut Lexer<'r>,
    pub(super) terms: &'a mut Terms,
    pub(super) env: &'a mut Environment,
    steps: Steps,
    /// Variables from this index on are made by the command.
    first_local: usize,
    /// Whether the term being read lies in a domain or a `root-obj`.
    is_inner: bool,
}

impl<'a, 'r> Parser<'a, 'r> {
    pub(super) fn new(
        lexer: &'a mut Lexer<'r>,
        terms: &'a mut Terms,
        env: &'a mut Environment,
    ) -> Self {
        env.labels.clear();
        env.frames.clear();
        env.operands.clear();
        env.origins.clear();
        env.bindings.clear();
        let (first_local, steps) = (terms.variable_count(), lexer.steps());
        Self { lexer, terms, env, steps, first_local, is_inner: false }
    }

    /// Reads the term that starts with `token`.
    pub(super) fn term(&mut self, mut token: Token) -> Result<Typed> {
        loop {
            let finished = match token.kind {
                Kind::Open => self.open(token.at)?.map(|typed| (typed, token.at)),
                Kind::Close => Some(self.close(token)?),
                _ => Some((self.atom(token)?, token.at)),
            };
            limits::check_terms(self.terms, token.at)?;
            if let Some((typed, at)) = finished
                && let Some((typed, _)) = self.deliver(typed, at)?
            {
                return Ok(typed);
            }
            token = self.lexer.next()?;
        }
    }

    /// Reads a term that must fit `domain`.
    pub(super) fn next_term(&mut self, domain: Domain) -> Result<Term> {
        let first = self.lexer.next()?;
        self.term(first)?.fit(self.terms, domain, first.at)
    }

    /// Reads a number while another term may be open. This recurses, but only once.
    pub(super) fn inner_number(&mut self, first: Token) -> Result<Term> {
        if std::mem::replace(&mut self.is_inner, true) {
            fail!(first.at, Syntax, "a domain, an interval or a `root-obj` cannot hold another");
        }
        let outer = std::mem::take(&mut self.env.frames);
        let typed = self.term(first)?;
        (self.env.frames, self.is_inner) = (outer, false);
        typed.fit(self.terms, Sort::Real.into(), first.at)
    }

    /// Reads a count, or gives `default` if a `)` is next.
    pub(super) fn count(&mut self, default: usize, what: &str) -> Result<usize> {
        if self.lexer.peek_byte()? == Some(b')') {
            return Ok(default);
        }
        let token = self.lexer.next()?;
        self.lexer.text(token).parse().map_err(|_| self.lexer.unexpected(token, what))
    }

    /// Reads `((name Sort domain?)*)` and makes fresh variables. Returns those with their names, and
    /// the conjunction of their domains.
    pub(super) fn sorted_variables(&mut self) -> Result<(Vec<(Token, Typed)>, Term)> {
        self.lexer.expect_open()?;
        let (mut names, mut domains) = (Vec::new(), Vec::new());
        while !self.lexer.accept_close()? {
            self.lexer.expect_open()?;
            let name = self.lexer.expect_symbol()?;
            let sort = sort::read(self.lexer, &self.env.sorts)?;
            let (_, typed, domain) = self.variable(name, sort)?;
            self.lexer.expect_close()?;
            names.push((name, typed));
            domains.extend(domain);
        }
        Ok((names, self.terms.and(&domains)))
    }

    /// Makes a variable of a sort, and reads its domain `[lower, upper]` if it has one.
    pub(super) fn variable(
        &mut self,
        name: Token,
        (sort, at): (Body, Position),
    ) -> Result<(Var, Typed, Option<Term>)> {
        let domain = if sort == Body::Binary { Sort::Int.into() } else { sort.domain(at)? };
        let var = self.terms.declare_in(self.lexer.name(name), domain);
        let (variable, mut bounds) = (Typed::new(self.terms.variable(var), domain), Vec::new());
        if sort == Body::Binary {
            bounds.extend([(Relation::GreaterEqual, 0), (Relation::LessEqual, 1)].map(
                |(side, end)| {
                    let end = self.terms.number(end);
                    self.terms.compare(side, variable.term, end)
                },
            ));
        }
        if self.lexer.peek_byte()? == Some(b'[') {
            let x = variable.fit(self.terms, Sort::Real.into(), self.lexer.next()?.at)?;
            bounds.push(self.bound(x, Relation::GreaterEqual, &["-oo", "-inf"])?);
            self.lexer.expect(Kind::Comma, "`,`")?;
            bounds.push(self.bound(x, Relation::LessEqual, &["oo", "+oo", "inf", "+inf"])?);
            self.lexer.expect(Kind::CloseSquare, "`]`")?;
        }
        Ok((var, variable, (!bounds.is_empty()).then(|| self.terms.and(&bounds))))
    }

    /// Reads one end of a domain: an infinity or a term.
    fn bound(&mut self, variable: Term, relation: Relation, infinities: &[&str]) -> Result<Term> {
        let token = self.lexer.next()?;
        if infinities.contains(&self.lexer.text(token)) {
            return Ok(self.terms.boolean(true));
        }
        let end = self.inner_number(token)?;
        Ok(self.terms.compare(relation, variable, end))
    }

    pub(super) fn atom(&mut self, token: Token) -> Result<Typed> {
        match token.kind {
            Kind::String => return Err(Theory::Strings.refuse(token.at)),
            _ if !token.is_symbol() => return Err(self.lexer.unexpected(token, "a term")),
            _ => {}
        }
        let name = self.lexer.name(token);
        let numeric =
            token.kind == Kind::Word && literal::is_numeric(name) && !name.starts_with("#b");
        // `-1` is a symbol to the standard, so it may have been declared; `1` cannot be.
        let may_be_declared = !numeric || !name.starts_with(|c: char| c.is_ascii_digit());
        match may_be_declared.then(|| self.env.names.get(name)).flatten() {
            Some(Meaning::Term(typed)) => Ok(*typed),
            Some(Meaning::Refused(cause)) => {
                fail!(token.at, Unsupported, "{}: {cause}", quote(name))
            }
            Some(&Meaning::Function(f)) if self.terms.signature(f).parameters().is_empty() => {
                Ok(Typed::new(self.terms.apply(f, &[]), self.terms.signature(f).result()))
            }
            Some(_) => fail!(token.at, Sort, "{} needs arguments", quote(name)),
            None if numeric && name.ends_with('?') => self.cut_decimal(token),
            None if numeric => {
                let value = literal::number(name, token.at)?;
                self.steps.take(literal::steps(&value).saturating_sub(name.len()), token.at)?;
                let is_numeral = value.is_integer() && !name.contains('.');
                let numeral = if self.env.has_integers { Written::Int } else { Written::Numeral };
                let sort = if is_numeral { numeral } else { Written::Real };
                Ok(Typed { term: self.terms.number(value), sort })
            }
            None => (builtin::constant(self.terms, name).or_else(|| self.element(token)))
                .ok_or_else(|| self.unknown_name(token)),
        }
    }

    fn unknown_name(&self, token: Token) -> Error {
        let name = self.lexer.name(token);
        if builtin::find(name).is_some() {
            return self.lexer.unexpected(token, "a term (a function goes first, as in `(+ x 1)`)");
        }
        self.unknown("name", token, &["true", "false", "real.pi"])
    }

    /// A name that is close to a declared one is more likely misspelt than of another theory.
    fn unknown(&self, what: &str, token: Token, builtins: &[&str]) -> Error {
        let name = self.lexer.name(token);
        match Theory::of_symbol(name) {
            Some(theory) if hint::closest(name, self.env.names.names()).is_none() => {
                theory.refuse(token.at)
            }
            _ => {
                let known = self.env.names.names().chain(builtins.iter().copied());
                hint::unknown(what, name, known, token.at)
            }
        }
    }

    /// Reads what follows a `(`, up to the first term inside. Some forms are whole terms already.
    fn open(&mut self, at: Position) -> Result<Option<Typed>> {
        let name = self.lexer.next()?;
        let first = self.env.operands.len();
        let frame = match (name.kind, self.lexer.text(name)) {
            (Kind::Word, "let") => {
                self.lexer.expect_open()?;
                self.next_binding(self.env.bindings.len())?
            }
            (Kind::Word, quantifier @ ("forall" | "exists")) => {
                let (universal, scope) = (quantifier == "forall", self.env.names.mark());
                let (mut names, domain) = self.sorted_variables()?;
                let vars = names.iter().filter_map(|n| self.terms.as_variable(n.1.term)).collect();
                self.bind_all(&mut names)?;
                Frame::Quantifier { universal, vars, domain, scope }
            }
            (Kind::Word, "!") => Frame::Annotation,
            (Kind::Word, "_") => return self.indexed_constant().map(Some),
            (Kind::Word, "as") => return self.qualified_constant().map(Some),
            (Kind::Word, "root-obj") => return self.root_object(at).map(Some),
            (Kind::Word, "interval") if self.env.names.get("interval").is_none() => {
                return self.interval().map(Some);
            }
            (Kind::Open, _) => {
                let (head, qualifier) = self.compound_head()?;
                Frame::Apply { head, name, first, qualifier }
            }
            _ => Frame::Apply { head: self.head(name)?, name, first, qualifier: None },
        };
        self.env.frames.push((frame, at));
        Ok(None)
    }

    pub(super) fn head(&self, token: Token) -> Result<Head> {
        let name = self.lexer.name(token);
        if !token.is_symbol() || token.kind == Kind::Word && literal::is_numeric(name) {
            return Err(self.lexer.unexpected(token, "a function after `(`"));
        }
        match (self.env.names.get(name), builtin::find(name)) {
            (Some(Meaning::Macro(definition)), _) => Ok(Head::Macro(definition.clone())),
            (Some(Meaning::Function(function)), _) => Ok(Head::Function(*function)),
            (Some(Meaning::Refused(cause)), _) => {
                fail!(token.at, Unsupported, "{}: {cause}", quote(name))
            }
            (_, Some(builtin)) => Ok(Head::Builtin(builtin)),
            (Some(_), None) => fail!(token.at, Sort, "{} is not a function", quote(name)),
            (None, None) => {
                let builtins = [builtin::NAMES, &["let", "forall", "exists"]].concat();
                Err(self.unknown("function", token, &builtins))
            }
        }
    }

    /// Reads the name of a `let`'s next binding, or ends the list and makes all its bindings.
    fn next_binding(&mut self, first: usize) -> Result<Frame> {
        if !self.lexer.accept_close()? {
            self.lexer.expect(Kind::Open, "a binding `(name term)`")?;
            return Ok(Frame::Binding { name: self.lexer.expect_symbol()?, first });
        }
        let scope = self.env.names.mark();
        let mut bindings = self.env.bindings.split_off(first);
        self.bind_all(&mut bindings)?;
        Ok(Frame::LetBody { scope })
    }

    pub(super) fn bind_all(&mut self, bindings: &mut [(Token, Typed)]) -> Result<()> {
        let name = |&(token, _): &(Token, Typed)| self.lexer.name(token);
        bindings.sort_by_key(name);
        if let Some(pair) = bindings.windows(2).find(|pair| name(&pair[0]) == name(&pair[1])) {
            fail!(pair[1].0.at, Name, "{} is bound twice in one list", quote(name(&pair[1])));
        }
        for binding in bindings.iter() {
            self.env.names.bind(name(binding), Meaning::Term(binding.1));
        }
        Ok(())
    }

    /// Finishes the application that `token` closes.
    fn close(&mut self, token: Token) -> Result<(Typed, Position)> {
        let Some((Frame::Apply { head, name, first, qualifier }, at)) = self.env.frames.pop()
        else {
            return Err(self.lexer.unexpected(token, "a term"));
        };
        self.fit_operands(&head, name, first)?;
        let (terms, operands) = (&mut *self.terms, &self.env.operands[first..]);
        let mut typed = match head {
            Head::Builtin(builtin) => {
                let sort = builtin.result(terms, operands, &self.env.origins[first..]);
                let mut divider = Divider {
                    state: &mut self.env.zero_divisors,
                    steps: &mut self.steps,
                    has_functions: self.env.has_extensions,
                    at: name.at,
                };
                Typed { term: builtin.apply(terms, operands, sort, &mut divider)?, sort }
            }
            Head::Macro(definition) => {
                self.steps.take(definition.body.steps(), name.at)?;
                Typed::new(definition.body.apply(terms, operands)[0], definition.result)
            }
            Head::Function(f) => Typed::new(terms.apply(f, operands), terms.signature(f).result()),
            Head::Divisible(divisor) => {
                let ratio = terms.div(operands[0], divisor);
                Typed::new(builtin::is_int(terms, ratio), Sort::Bool)
            }
            Head::Count(count) => Typed::new(count.apply(terms, operands), Sort::Bool),
        };
        if let Some(domain) = qualifier {
            typed = Typed::new(typed.fit(terms, domain, at)?, domain);
        }
        self.env.operands.truncate(first);
        self.env.origins.truncate(first);
        Ok((typed, at))
    }

    fn fit_operands(&mut self, head: &Head, name: Token, first: usize) -> Result<()> {
        let (operands, origins) = (&mut self.env.operands[first..], &self.env.origins[first..]);
        let (written, exactly) = (self.lexer.name(name), |count| (count, count));
        let (text, arity) = match head {
            Head::Builtin(builtin) => (written, builtin.arity()),
            Head::Macro(definition) => (written, exactly(definition.parameters.len())),
            Head::Function(f) => (written, exactly(self.terms.signature(*f).parameters().len())),
            Head::Divisible(_) => ("divisible", (1, 1)),
            Head::Count(count) if count.weights.is_empty() => ("at-most", (0, usize::MAX)),
            Head::Count(count) => ("the weighted count", exactly(count.weights.len())),
        };
        check_arity(text, arity, operands.len(), name.at)?;
        for (index, (operand, &(sort, at))) in operands.iter_mut().zip(origins).enumerate() {
            let expected = match head {
                Head::Builtin(builtin) => builtin.operand_domain(origins, index),
                Head::Macro(definition) => definition.parameters[index],
                Head::Function(function) => self.terms.signature(*function).parameters()[index],
                Head::Divisible(_) => Sort::Int.into(),
                Head::Count(_) => Sort::Bool.into(),
            };
            *operand = Typed { term: *operand, sort }.fit(self.terms, expected, at)?;
        }
        Ok(())
    }

    /// Hands a finished term to the frames that wait for it. Returns it if none is left.
    fn deliver(&mut self, mut typed: Typed, mut at: Position) -> Result<Option<(Typed, Position)>> {
        loop {
            if let Some((Frame::Apply { .. }, _)) = self.env.frames.last() {
                self.env.operands.push(typed.term);
                self.env.origins.push((typed.sort, at));
                return Ok(None);
            }
            let Some((frame, opened_at)) = self.env.frames.pop() else {
                return Ok(Some((typed, at)));
            };
            if let Frame::Annotation = frame {
                self.attributes(typed)?;
            }
            self.lexer.expect_close()?;
            match frame {
                Frame::Binding { name, first } => {
                    self.env.bindings.push((name, typed));
                    let next = self.next_binding(first)?;
                    self.env.frames.push((next, opened_at));
                    return Ok(None);
                }
                Frame::LetBody { scope } => self.env.names.restore(scope),
                Frame::Quantifier { universal, vars, domain, scope } => {
                    let body = typed.fit(self.terms, Sort::Bool.into(), at)?;
                    self.env.names.restore(scope);
                    typed.term = quantify(self.terms, universal, &vars, domain, body);
                }
                Frame::Apply { .. } | Frame::Annotation => {}
            }
            at = opened_at;
        }
    }

    /// Reads the attributes of `(! term ...)`. Only `:named` means anything.
    fn attributes(&mut self, typed: Typed) -> Result<()> {
        while self.lexer.peek_byte()? == Some(b':') {
            let keyword = self.lexer.next()?;
            if self.lexer.text(keyword) != ":named" {
                self.lexer.attribute_value()?;
                continue;
            }
            let name = self.lexer.expect_symbol()?;
            let is_local = |var: &Var| {
                var.index() >= self.first_local
                    && self.env.definitions.constants().all(|defined| defined != *var)
            };
            if self.terms.variable_count() > self.first_local
                && self.terms.free_variables(&[typed.term]).iter().any(is_local)
            {
                fail!(name.at, Name, "a named term cannot mention a bound variable");
            }
            self.env.labels.push((name, typed));
        }
        Ok(())
    }
}

fn quantify(terms: &mut Terms, universal: bool, vars: &[Var], domain: Term, body: Term) -> Term {
    let body = if universal { terms.implies(domain, body) } else { terms.and(&[domain, body]) };
    if universal { terms.forall(vars, body) } else { terms.exists(vars, body) }
}
