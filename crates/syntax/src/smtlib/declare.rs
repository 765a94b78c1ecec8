//! The commands that give a name its meaning.

use std::sync::Arc;

use boxwood_expr::{Domain, Function, Relation, Sort, Term};

use super::foreign::Theory;
use super::implicit::Symbol;
use super::lexer::{Kind, Token};
use super::scope::{Macro, Meaning};
use super::sort::{self, Body};
use super::term::Parser;
use super::typed::Typed;
use super::{Assertion, Command, Quoted, builtin, print_term};
use crate::error::{Result, fail};
use crate::hint::quote;
use crate::template::Template;
use crate::{ErrorKind, limits};

/// A recursive function whose body is still to be read.
struct Header {
    function: Function,
    parameters: Vec<(Token, Typed)>,
}

impl Parser<'_, '_> {
    pub(super) fn bind_new(&mut self, token: Token, meaning: Meaning) -> Result<()> {
        let name = self.lexer.name(token);
        if builtin::is_reserved(name) || self.env.names.is_taken(name) {
            fail!(token.at, Name, "{} is already declared", quote(name));
        }
        self.env.names.bind(name, meaning);
        limits::check_terms(self.terms, token.at)
    }

    fn bind_foreign(&mut self, name: Token, theory: Theory) -> Result<()> {
        self.bind_new(name, Meaning::Refused(theory.to_string().into()))
    }

    pub(super) fn declare(&mut self, has_argument_list: bool) -> Result<Command> {
        let name = self.lexer.expect_symbol()?;
        let mut sorts = Vec::new();
        if has_argument_list {
            let list = self.lexer.expect(Kind::Open, "`()` after the name")?;
            while !self.lexer.accept_close()? {
                if !self.env.has_extensions {
                    fail!(list.at, Unsupported, "uninterpreted functions are not supported");
                }
                sorts.push(sort::read(self.lexer, &self.env.sorts)?);
            }
        }
        sorts.push(sort::read(self.lexer, &self.env.sorts)?);
        if let Some(theory) = sorts.iter().find_map(|(body, _)| body.foreign()) {
            return self.bind_foreign(name, theory).map(|()| Command::Done);
        }
        if let [only] = sorts[..] {
            return self.declare_constant(name, only);
        }
        let domains =
            sorts.iter().map(|&(body, at)| body.domain(at)).collect::<Result<Vec<_>>>()?;
        let (parameters, result) = domains.split_at(domains.len() - 1);
        let function = self.declare_function(name, parameters, result[0])?;
        self.env.functions.push(function);
        Ok(Command::Done)
    }

    fn declare_constant(&mut self, name: Token, sort: (Body, crate::Position)) -> Result<Command> {
        let (var, typed, domain) = self.variable(name, sort)?;
        self.bind_new(name, Meaning::Term(typed))?;
        self.env.constants.push(var);
        let Some(term) = domain else { return Ok(Command::Done) };
        let text = print_term(self.terms, term);
        let term = self.env.definitions.assumed(self.terms, term);
        let formula = Quoted { term, text, sort: Some(Sort::Bool.into()) };
        Ok(Command::Assert(Assertion { formula, name: None }))
    }

    fn declare_function(
        &mut self,
        name: Token,
        parameters: &[Domain],
        result: Domain,
    ) -> Result<Function> {
        let function = self.terms.declare_function(self.lexer.name(name), parameters, result);
        self.bind_new(name, Meaning::Function(function)).map(|()| function)
    }

    /// A definition that needs a theory that we lack is refused only when it is used.
    pub(super) fn define(&mut self, has_parameters: bool) -> Result<()> {
        let (name, scope) = (self.lexer.expect_symbol()?, self.env.names.mark());
        let meaning = self.definition(name, has_parameters);
        self.env.names.restore(scope);
        let meaning = meaning.or_else(|error| self.put_off(error))?;
        self.bind_new(name, meaning)
    }

    fn put_off(&mut self, error: crate::Error) -> Result<Meaning> {
        if error.kind() != ErrorKind::Unsupported {
            return Err(error);
        }
        self.env.labels.clear();
        self.lexer.skip_arguments()?;
        Ok(Meaning::Refused(error.message().into()))
    }

    fn definition(&mut self, name: Token, has_parameters: bool) -> Result<Meaning> {
        let mut parameters = if has_parameters { self.parameters(name)? } else { Vec::new() };
        let holes: Vec<Term> = parameters.iter().map(|(_, typed)| typed.term).collect();
        let domains = holes.iter().map(|&hole| self.terms.domain_of(hole)).collect();
        self.bind_all(&mut parameters)?;
        let result = self.domain()?;
        let body = self.next_term(result)?;
        Ok(if holes.is_empty() {
            Meaning::Term(Typed::new(body, result))
        } else {
            let body = Template::new(self.terms, &holes, &[body]);
            Meaning::Macro(Arc::new(Macro { parameters: domains, result, body }))
        })
    }

    fn parameters(&mut self, function: Token) -> Result<Vec<(Token, Typed)>> {
        let (parameters, domain) = self.sorted_variables()?;
        if self.terms.as_boolean(domain) != Some(true) {
            fail!(function.at, Syntax, "the parameters of a function cannot have domains");
        }
        Ok(parameters)
    }

    fn domain(&mut self) -> Result<Domain> {
        sort::read(self.lexer, &self.env.sorts).and_then(|(body, at)| body.domain(at))
    }

    /// `define-fun-rec`, or with `is_mutual` `define-funs-rec`. As the standard has it, each function is
    /// declared, and its equation holds for all arguments.
    pub(super) fn define_recursive(&mut self, is_mutual: bool) -> Result<()> {
        let (mut names, scope) = (Vec::new(), self.env.names.mark());
        let definitions = self.env.definitions.len();
        let Err(error) = self.recursive_definitions(is_mutual, &mut names) else { return Ok(()) };
        self.env.names.restore(scope);
        self.env.definitions.truncate(definitions);
        let meaning = self.put_off(error)?;
        names.into_iter().try_for_each(|name| self.bind_new(name, meaning.clone()))
    }

    fn recursive_definitions(&mut self, is_mutual: bool, names: &mut Vec<Token>) -> Result<()> {
        if !is_mutual {
            let header = self.header(names)?;
            return self.equation(header);
        }
        let mut headers = Vec::new();
        self.lexer.expect_open()?;
        while !self.lexer.accept_close()? {
            self.lexer.expect_open()?;
            headers.push(self.header(names)?);
            self.lexer.expect_close()?;
        }
        self.lexer.expect_open()?;
        headers.into_iter().try_for_each(|header| self.equation(header))?;
        self.lexer.expect_close().map(drop)
    }

    fn header(&mut self, names: &mut Vec<Token>) -> Result<Header> {
        let name = self.lexer.expect_symbol()?;
        names.push(name);
        if !self.env.has_extensions {
            return Err(Theory::Recursion.refuse(name.at));
        }
        let (parameters, result) = (self.parameters(name)?, self.domain()?);
        let domains: Vec<_> = parameters.iter().map(|p| self.terms.domain_of(p.1.term)).collect();
        Ok(Header { function: self.declare_function(name, &domains, result)?, parameters })
    }

    fn equation(&mut self, Header { function, mut parameters }: Header) -> Result<()> {
        let holes: Vec<Term> = parameters.iter().map(|(_, typed)| typed.term).collect();
        let scope = self.env.names.mark();
        self.bind_all(&mut parameters)?;
        let body = self.next_term(self.terms.signature(function).result())?;
        self.env.names.restore(scope);
        let call = self.terms.apply(function, &holes);
        let equation = builtin::relate(self.terms, Relation::Equal, call, body);
        let vars: Vec<_> = holes.iter().filter_map(|&hole| self.terms.as_variable(hole)).collect();
        self.env.definitions.add(Symbol::Function(function), self.terms.forall(&vars, equation));
        Ok(())
    }

    pub(super) fn declare_sort(&mut self) -> Result<()> {
        let name = self.lexer.expect_symbol()?;
        let body = match self.count(0, "a number of parameters")? {
            0 if self.env.has_extensions => {
                Body::Fixed(self.terms.declare_sort(self.lexer.name(name)).into())
            }
            0 => Body::Foreign(Theory::Uninterpreted),
            _ => Body::Foreign(Theory::ParametricSorts),
        };
        sort::bind_new(self.lexer, &mut self.env.sorts, name, 0, body)
    }

    /// `declare-datatype`, or with `is_plural` `declare-datatypes` in the standard's form or in z3's
    /// older one. The sorts, constructors and selectors are only named, to be refused when used.
    pub(super) fn declare_data_types(&mut self, is_plural: bool) -> Result<()> {
        if !is_plural {
            self.data_type_name()?;
            self.lexer.expect_open()?;
            return self.constructors();
        }
        self.lexer.expect_open()?;
        let mut is_standard = false;
        while !self.lexer.accept_close()? {
            if self.lexer.next()?.kind == Kind::Open {
                is_standard = true;
                self.data_type_name()?;
                self.count(0, "a number of parameters")?;
                self.lexer.expect_close()?;
            }
        }
        self.lexer.expect_open()?;
        while !self.lexer.accept_close()? {
            self.lexer.expect_open()?;
            if !is_standard {
                self.data_type_name()?;
            }
            self.constructors()?;
        }
        Ok(())
    }

    fn data_type_name(&mut self) -> Result<()> {
        let name = self.lexer.expect_symbol()?;
        sort::bind_new(self.lexer, &mut self.env.sorts, name, 0, Body::Foreign(Theory::DataTypes))
    }

    /// Reads the constructors of one data type, and the bracket that closes them.
    fn constructors(&mut self) -> Result<()> {
        let mut open_lists = 1;
        while open_lists > 0 {
            let mut name = self.lexer.next()?;
            let has_selectors = name.kind == Kind::Open;
            match name.kind {
                Kind::Close => {
                    open_lists -= 1;
                    continue;
                }
                Kind::Word if self.lexer.text(name) == "par" => {
                    self.lexer.attribute_value()?;
                    self.lexer.expect_open()?;
                    open_lists += 1;
                    continue;
                }
                Kind::Open => name = self.lexer.expect_symbol()?,
                _ if name.is_symbol() => {}
                _ => return Err(self.lexer.unexpected(name, "a constructor")),
            }
            self.data_type_member(name);
            while has_selectors && !self.lexer.accept_close()? {
                self.lexer.expect_open()?;
                let selector = self.lexer.expect_symbol()?;
                self.data_type_member(selector);
                self.lexer.attribute_value()?;
                self.lexer.expect_close()?;
            }
        }
        Ok(())
    }

    /// Such a name may be overloaded, so one that is in use keeps its meaning.
    fn data_type_member(&mut self, name: Token) {
        self.bind_foreign(name, Theory::DataTypes).ok();
    }
}
