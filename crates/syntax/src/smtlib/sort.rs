//! Sorts and their aliases.
//!
//! No sort that we support takes arguments, so a `define-sort` comes down to a fixed sort, to one of
//! its parameters, or to a theory that we lack.

use boxwood_expr::{Domain, Sort};

use super::builtin::check_arity;
use super::foreign::Theory;
use super::lexer::{Kind, Lexer, Token};
use super::scope::Scope;
use crate::Position;
use crate::error::{Result, fail};
use crate::hint::{self, quote};

pub(super) type Sorts = Scope<Alias>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Alias {
    arity: usize,
    body: Body,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Body {
    Fixed(Domain),
    /// dReal's sort of the integers 0 and 1.
    Binary,
    Foreign(Theory),
    /// Only inside `define-sort`.
    Parameter(usize),
}

impl Body {
    pub(super) fn foreign(self) -> Option<Theory> {
        if let Self::Foreign(theory) = self { Some(theory) } else { None }
    }

    pub(super) fn domain(self, at: Position) -> Result<Domain> {
        match self {
            Self::Fixed(domain) => Ok(domain),
            Self::Foreign(theory) => Err(theory.refuse(at)),
            _ => fail!(at, Sort, "only a variable can have the sort `Binary`"),
        }
    }
}

const BASIC: [(&str, Sort); 3] = [("Real", Sort::Real), ("Bool", Sort::Bool), ("Int", Sort::Int)];

/// Reads a sort, and tells where it starts.
pub(super) fn read(lexer: &mut Lexer, sorts: &Sorts) -> Result<(Body, Position)> {
    let mut open: Vec<(Token, Alias, Vec<Body>)> = Vec::new();
    loop {
        let token = lexer.next()?;
        let (name, alias, arguments) = match token.kind {
            Kind::Open => {
                let mut name = lexer.expect_symbol()?;
                if lexer.text(name) == "_" {
                    name = lexer.expect_symbol()?;
                }
                let alias = resolve(lexer, sorts, name)?;
                if alias.body.foreign().is_none() {
                    open.push((name, alias, Vec::new()));
                    continue;
                }
                lexer.skip_list()?;
                (name, alias, Vec::new())
            }
            Kind::Close => open.pop().ok_or_else(|| lexer.unexpected(token, "a sort"))?,
            _ if token.is_symbol() => (token, resolve(lexer, sorts, token)?, Vec::new()),
            _ => return Err(lexer.unexpected(token, "a sort")),
        };
        if alias.body.foreign().is_none() {
            check_arity(lexer.name(name), (alias.arity, alias.arity), arguments.len(), name.at)?;
        }
        let body = match alias.body {
            Body::Parameter(index) if alias.arity > 0 => arguments[index],
            body => body,
        };
        match open.last_mut() {
            Some((_, _, arguments)) => arguments.push(body),
            None => return Ok((body, name.at)),
        }
    }
}

/// Reads the arguments of `define-sort` and binds the alias. After an error, parameters may be
/// left in `sorts` for the caller to remove.
pub(super) fn define(lexer: &mut Lexer, sorts: &mut Sorts) -> Result<()> {
    let name = lexer.expect_symbol()?;
    lexer.expect_open()?;
    let (scope, mut arity) = (sorts.mark(), 0);
    while !lexer.accept_close()? {
        let parameter = lexer.expect_symbol()?;
        sorts.bind(lexer.name(parameter), Alias { arity: 0, body: Body::Parameter(arity) });
        arity += 1;
    }
    let (body, _) = read(lexer, sorts)?;
    sorts.restore(scope);
    bind_new(lexer, sorts, name, arity, body)
}

pub(super) fn bind_new(
    lexer: &Lexer,
    sorts: &mut Sorts,
    token: Token,
    arity: usize,
    body: Body,
) -> Result<()> {
    let name = lexer.name(token);
    if sorts.is_taken(name) || is_basic(name) {
        fail!(token.at, Name, "the sort {} is already defined", quote(name));
    }
    sorts.bind(name, Alias { arity, body });
    Ok(())
}

pub(super) fn is_basic(name: &str) -> bool {
    BASIC.iter().any(|(basic, _)| *basic == name)
}

/// The declared sort of this name.
pub(super) fn declared(sorts: &Sorts, name: &str) -> Option<Domain> {
    match sorts.get(name)?.body {
        Body::Fixed(domain @ Domain::Declared(_)) => Some(domain),
        _ => None,
    }
}

fn resolve(lexer: &Lexer, sorts: &Sorts, token: Token) -> Result<Alias> {
    let name = lexer.name(token);
    let known = || match BASIC.iter().find(|(basic, _)| *basic == name) {
        Some(&(_, sort)) => Some(Body::Fixed(sort.into())),
        None if name == "Binary" => Some(Body::Binary),
        None => Theory::of_sort(name).map(Body::Foreign),
    };
    let alias = sorts.get(name).copied().or_else(|| Some(Alias { arity: 0, body: known()? }));
    let names = || sorts.names().chain(BASIC.map(|(name, _)| name));
    alias.ok_or_else(|| hint::unknown("sort", name, names(), token.at))
}
