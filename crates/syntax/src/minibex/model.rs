//! The blocks of a model: constants, variables, functions, the objective and the constraints.

use std::rc::Rc;

use boxwood_expr::{Relation, Sort, Term, UnaryFunction};

use super::builder::Builder;
use super::function::Defined;
use super::lexer::{Kind, Token, Tokens};
use super::symbols::{Symbol, Symbols};
use super::value::{Entry, Shape, Value};
use crate::error::{Result, fail};
use crate::hint::{self, quote};
use crate::template::Template;
use crate::{Objective, Position, Problem, Warning};

const KEYWORDS: [&str; 10] = [
    "constants",
    "variables",
    "function",
    "minimize",
    "maximize",
    "constraints",
    "end",
    "for",
    "in",
    "return",
];

const RELATIONS: [(&str, Relation); 5] = [
    ("=", Relation::Equal),
    ("<=", Relation::LessEqual),
    (">=", Relation::GreaterEqual),
    ("<", Relation::Less),
    (">", Relation::Greater),
];

/// `In` and `IN` are names, as in IBEX, wherever a name can stand.
pub(super) fn is_keyword(word: &str) -> bool {
    let is_spelt =
        |&keyword: &&str| word == keyword || keyword != "in" && keyword.eq_ignore_ascii_case(word);
    KEYWORDS.iter().any(is_spelt)
}

/// A `for` or a `sum` that is running.
pub(super) struct Loop {
    counter: Token,
    value: i64,
    last: i64,
    /// The index of the body's first token.
    body: usize,
}

pub(super) struct Parser {
    pub(super) tokens: Tokens,
    pub(super) symbols: Symbols,
    pub(super) builder: Builder,
}

impl Parser {
    pub(super) fn new(tokens: Tokens, builder: Builder) -> Self {
        Self { tokens, symbols: Symbols::default(), builder }
    }

    pub(super) fn model(mut self) -> Result<Problem> {
        if self.tokens.accept("constants") {
            self.declarations(true)?;
        }
        self.functions()?;
        self.tokens.expect("variables")?;
        self.declarations(false)?;
        self.functions()?;
        self.objective()?;
        if self.tokens.accept("constraints") {
            self.constraints()?;
        } else if !self.tokens.accept("end") && self.tokens.peek().kind != Kind::End {
            return Err(self.tokens.unexpected("`constraints`"));
        }
        self.tokens.accept(";");
        if self.tokens.peek().kind != Kind::End {
            return Err(self.tokens.unexpected("nothing after the last `end`"));
        }
        Ok(self.builder.finish())
    }

    fn at_keyword(&self) -> bool {
        is_keyword(self.tokens.text(self.tokens.peek())) || self.tokens.peek().kind == Kind::End
    }

    /// Reads the `;` after a statement, which the last of a block may leave out.
    fn end_statement(&mut self) -> Result<()> {
        if self.tokens.accept(";") || self.at_keyword() { Ok(()) } else { self.tokens.expect(";") }
    }

    fn name(&mut self) -> Result<Token> {
        let token = self.tokens.peek();
        if token.kind != Kind::Name || self.at_keyword() || self.tokens.text(token) == "oo" {
            return Err(self.tokens.unexpected("a name"));
        }
        Ok(self.tokens.next())
    }

    pub(super) fn new_name(&mut self) -> Result<Token> {
        let token = self.name()?;
        if self.symbols.contains(self.tokens.text(token)) {
            fail!(token.at, Name, "{} is already declared", quote(self.tokens.text(token)));
        }
        Ok(token)
    }

    /// Reads up to three sizes in square brackets.
    fn dimensions(&mut self) -> Result<Option<Shape>> {
        let (at, mut sizes) = (self.tokens.peek().at, Vec::new());
        while self.tokens.accept("[") {
            let size = self.expression()?;
            match usize::try_from(self.builder.integer(&size, at)?) {
                Ok(size @ 1..) => sizes.push(size),
                _ => fail!(at, Sort, "a size must be at least 1"),
            }
            self.tokens.expect("]")?;
        }
        let sizes = match sizes[..] {
            [] => return Ok(None),
            [rows] => [1, rows, 1],
            [rows, columns] => [1, rows, columns],
            [layers, rows, columns] => [layers, rows, columns],
            _ => fail!(at, Limit, "an array has at most three dimensions"),
        };
        Shape::checked(sizes, at).map(Some)
    }

    fn declarations(&mut self, are_constants: bool) -> Result<()> {
        // The last name without a domain in the list that commas join.
        let mut unbounded = None;
        while !self.at_keyword() {
            // IBEX marks so the constants that a program may change later.
            let _ = are_constants && self.tokens.accept("*");
            let name = self.new_name()?;
            if !self.declaration(name, are_constants)? {
                unbounded = Some(name);
            } else if let Some(other) = unbounded.take() {
                let [own, others] = [name, other].map(|token| quote(self.tokens.text(token)));
                let message = format!(
                    "this domain bounds only {own}, and {others} has none; give each its own, or separate them by `;`"
                );
                self.builder.problem.warnings.push(Warning::new(name.at, message));
            }
            if !self.tokens.at_decimal_comma() && self.tokens.accept(",") {
                continue;
            }
            unbounded = None;
            if self.tokens.accept(";") {
                continue;
            }
            let word = self.tokens.text(name);
            match hint::closest(word, KEYWORDS).filter(|_| !self.at_keyword()) {
                Some(_) => return Err(hint::unknown("keyword", word, KEYWORDS, name.at)),
                None => self.end_statement()?,
            }
        }
        Ok(())
    }

    /// Says whether a value or a domain was given.
    fn declaration(&mut self, name: Token, is_constant: bool) -> Result<bool> {
        let declared = self.dimensions()?;
        let is_given = self.tokens.accept("in") || is_constant && self.tokens.accept("=");
        let at = self.tokens.peek().at;
        let given = match is_given {
            true => self.expression()?,
            false if is_constant => return Err(self.tokens.unexpected("`=`, `in` or `variables`")),
            false => Value::scalar(Entry::Interval(None, None)),
        };
        let shape = declared.unwrap_or(if is_constant { given.shape } else { Shape::SCALAR });
        let (text, mut entries) = (self.tokens.text(name), Vec::new());
        self.builder.spend(shape.len(), at)?;
        for (offset, &entry) in given.broadcast(shape, at)?.entries.iter().enumerate() {
            let is_plain = declared.is_none() && shape == Shape::SCALAR;
            let label = || if is_plain { text.into() } else { shape.entry_name(text, offset) };
            entries.push(match entry {
                Entry::Infinity { .. } if is_constant => entry,
                _ if is_constant => Entry::Term(self.builder.term(entry, label, at)?),
                _ => Entry::Term(self.builder.variable(&label(), entry, at)?),
            });
        }
        self.symbols.bind(text, Symbol::Value(Value { shape, entries: entries.into() }));
        Ok(is_given)
    }

    fn functions(&mut self) -> Result<()> {
        while self.tokens.accept("function") {
            let name = self.new_name()?;
            let mut hidden = Vec::new();
            let function = self.function(&mut hidden)?;
            for (local, outer) in hidden.into_iter().rev() {
                let local = self.tokens.text(local);
                self.symbols.remove(local);
                outer.map(|outer| self.symbols.bind(local, outer));
            }
            self.symbols.bind(self.tokens.text(name), Symbol::Function(Rc::new(function)));
        }
        Ok(())
    }

    /// Reads a function after its name. Its local names go to `hidden`, with what they hide.
    fn function(&mut self, hidden: &mut Vec<(Token, Option<Symbol>)>) -> Result<Defined> {
        let (mut parameters, mut placeholders) = (Vec::new(), Vec::new());
        self.tokens.expect("(")?;
        while parameters.is_empty() || self.tokens.accept(",") {
            let (name, shape) = (self.name()?, self.dimensions()?.unwrap_or(Shape::SCALAR));
            self.builder.spend(shape.len() + hidden.len(), name.at)?;
            let (text, terms) = (self.tokens.text(name), self.builder.terms());
            if hidden.iter().any(|&(other, _)| self.tokens.text(other) == text) {
                fail!(name.at, Name, "{} is already a parameter", quote(text));
            }
            let first = placeholders.len();
            placeholders.extend((0..shape.len()).map(|_| {
                let var = terms.declare("", Sort::Real);
                terms.variable(var)
            }));
            let value = Value::of_terms(shape, placeholders[first..].iter().copied());
            hidden.push((name, self.symbols.bind(text, Symbol::Value(value))));
            parameters.push(shape);
        }
        self.tokens.expect(")")?;
        let variable_count = self.builder.problem.variables.len();
        while !self.tokens.accept("return") {
            let (name, value) = self.assignment()?;
            hidden.push((name, self.symbols.bind(self.tokens.text(name), Symbol::Value(value))));
        }
        let (at, result) = (self.tokens.peek().at, self.expression()?);
        let results = self.builder.entries(&result, at)?;
        if self.builder.problem.variables.len() > variable_count {
            fail!(at, Unsupported, "an interval in a function must be declared as a constant");
        }
        self.end_statement()?;
        self.tokens.expect("end")?;
        self.tokens.accept(";");
        let body = Template::new(self.builder.terms(), &placeholders, &results);
        self.builder.spend(body.steps(), at)?;
        Ok(Defined { parameters, shape: result.shape, body })
    }

    /// Reads `name = expression;`.
    fn assignment(&mut self) -> Result<(Token, Value)> {
        let name = self.name()?;
        if !self.tokens.accept(":=") {
            self.tokens.expect("=")?;
        }
        let value = self.expression()?;
        self.end_statement()?;
        Ok((name, Value::of_terms(value.shape, self.builder.entries(&value, name.at)?)))
    }

    fn objective(&mut self) -> Result<()> {
        let sense: fn(Term) -> Objective = match () {
            () if self.tokens.accept("minimize") => Objective::Minimize,
            () if self.tokens.accept("maximize") => Objective::Maximize,
            () => return Ok(()),
        };
        let (at, value) = (self.tokens.peek().at, self.expression()?);
        self.builder.problem.objective = Some(sense(self.builder.scalar(&value, at)?));
        self.end_statement()
    }

    /// Reads up to the `end` of the block. Each open loop knows how many abbreviations precede it.
    fn constraints(&mut self) -> Result<()> {
        let (mut loops, mut abbreviations) = (Vec::<(Loop, usize)>::new(), Vec::new());
        loop {
            let token = self.tokens.peek();
            self.builder.spend(1, token.at)?;
            if self.tokens.accept("end") {
                let kept = loops.last().map_or(0, |&(_, kept)| kept);
                abbreviations.drain(kept..).try_for_each(|name| self.retire(name))?;
                let Some((innermost, _)) = loops.last_mut() else { return Ok(()) };
                if !self.repeat_loop(innermost) {
                    loops.pop();
                }
            } else if self.tokens.accept("for") {
                loops.extend(self.for_loop()?.map(|started| (started, abbreviations.len())));
            } else if self.at_abbreviation() {
                let (name, value) = self.assignment()?;
                self.symbols.bind_for_use(self.tokens.text(name), value);
                abbreviations.push(name);
            } else if token.kind == Kind::End {
                return Err(self.tokens.unexpected("`end`"));
            } else if !self.tokens.accept(";") {
                let brackets = self.enclosing_brackets();
                self.tokens.cursor += brackets;
                self.constraint(token.at)?;
                (0..brackets).try_for_each(|_| self.tokens.expect(")"))?;
                self.end_statement()?;
            }
        }
    }

    /// How many pairs of brackets hold the whole of the next statement.
    fn enclosing_brackets(&self) -> usize {
        let reach = self.tokens.peek().reach as usize;
        let after = self.tokens.peek_at(reach + 1);
        let text = self.tokens.text(after);
        if !(text == ";" || text != "in" && is_keyword(text)) {
            return 0;
        }
        let encloses = |&depth: &usize| {
            self.tokens.is_at(depth, "(")
                && self.tokens.peek_at(depth).reach as usize + 2 * depth == reach
        };
        (0..reach / 2).take_while(encloses).count()
    }

    /// Whether `name = ...` follows, with a name that is not declared.
    fn at_abbreviation(&self) -> bool {
        let token = self.tokens.peek();
        let is_new = token.kind == Kind::Name && !self.symbols.contains(self.tokens.text(token));
        is_new
            && self.tokens.text(token) != "pi"
            && (self.tokens.is_at(1, "=") || self.tokens.is_at(1, ":="))
    }

    /// An abbreviation that nothing uses is most likely an equation with a misspelt variable.
    fn retire(&mut self, abbreviation: Token) -> Result<()> {
        let name = self.tokens.text(abbreviation);
        if self.symbols.remove(name) {
            return Ok(());
        }
        Err(hint::unknown("name", name, self.symbols.names(), abbreviation.at))
    }

    fn constraint(&mut self, at: Position) -> Result<()> {
        let is_declared = self.symbols.contains(self.tokens.text(self.tokens.peek()));
        if !is_declared && self.tokens.accept("integer") {
            let value = self.expression()?;
            for term in self.builder.entries(&value, at)? {
                let floor = self.builder.terms().unary(UnaryFunction::Floor, term);
                self.builder.require(Relation::Equal, term, floor, at)?;
            }
            return Ok(());
        }
        let left = self.expression()?;
        let relation = RELATIONS.iter().find(|(text, _)| self.tokens.accept(text));
        if relation.is_none() && !self.tokens.accept("in") {
            return Err(self.tokens.unexpected("an operator or a comparison"));
        }
        let right = self.expression()?;
        let right = right.broadcast(left.shape, at)?;
        for (term, &entry) in self.builder.entries(&left, at)?.into_iter().zip(right.entries.iter())
        {
            match (relation, entry) {
                (None, _) | (Some((_, Relation::Equal)), Entry::Interval(..)) => {
                    self.builder.confine(term, entry, at)?;
                }
                (Some(&(_, relation)), _) => {
                    let other = self.builder.scalar(&Value::scalar(entry), at)?;
                    self.builder.require(relation, term, other, at)?;
                }
            }
        }
        Ok(())
    }

    fn for_loop(&mut self) -> Result<Option<Loop>> {
        let counter = self.new_name()?;
        self.tokens.expect("=")?;
        let first = self.expression()?;
        self.tokens.expect(":")?;
        let last = self.expression()?;
        self.tokens.expect(";")?;
        self.start_loop(counter, &first, &last, ("for", "end"))
    }

    /// Binds the counter for the body that follows. For an empty range, skips instead to the end
    /// of the body, which `delimiters` tell.
    pub(super) fn start_loop(
        &mut self,
        counter: Token,
        first: &Value,
        last: &Value,
        (opening, closing): (&str, &str),
    ) -> Result<Option<Loop>> {
        let value = self.builder.integer(first, counter.at)?;
        let last = self.builder.integer(last, counter.at)?;
        if value <= last {
            let rounds = usize::try_from(last.abs_diff(value)).unwrap_or(usize::MAX);
            self.builder.spend(rounds, counter.at)?;
            self.set_counter(counter, value);
            return Ok(Some(Loop { counter, value, last, body: self.tokens.cursor }));
        }
        let mut depth = 1;
        while depth > 0 {
            if self.tokens.peek().kind == Kind::End {
                self.tokens.expect(closing)?;
            }
            depth +=
                i64::from(self.tokens.is_at(0, opening)) - i64::from(self.tokens.is_at(0, closing));
            self.builder.spend(1, self.tokens.next().at)?;
        }
        Ok(None)
    }

    /// Goes back to the start of the body if a round remains, and otherwise unbinds the counter.
    pub(super) fn repeat_loop(&mut self, running: &mut Loop) -> bool {
        if running.value == running.last {
            self.symbols.remove(self.tokens.text(running.counter));
            return false;
        }
        running.value += 1;
        self.set_counter(running.counter, running.value);
        self.tokens.cursor = running.body;
        true
    }

    fn set_counter(&mut self, counter: Token, value: i64) {
        let value = Value::scalar(Entry::Term(self.builder.terms().number(value)));
        self.symbols.bind(self.tokens.text(counter), Symbol::Value(value));
    }
}
