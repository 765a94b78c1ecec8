//! Sorts and their aliases.
//!
//! No sort here takes arguments, so a `define-sort` comes down to a fixed sort or to one of its
//! parameters.

use boxwood_expr::Sort;

use super::builtin::check_arity;
use super::lexer::{Kind, Lexer, Token};
use super::scope::Scope;
use crate::error::{Result, fail};
use crate::hint::{self, quote};

pub(super) type Sorts = Scope<Alias>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Alias {
    arity: usize,
    body: Body,
}

#[derive(Clone, Copy, Debug)]
enum Body {
    Fixed(Sort),
    Parameter(usize),
}

const BASIC: [(&str, Sort); 3] = [("Real", Sort::Real), ("Bool", Sort::Bool), ("Int", Sort::Int)];

pub(super) fn read(lexer: &mut Lexer, sorts: &Sorts) -> Result<Sort> {
    match read_body(lexer, sorts)? {
        Body::Fixed(sort) => Ok(sort),
        Body::Parameter(_) => unreachable!("parameters are in scope only inside `define-sort`"),
    }
}

/// Reads the arguments of `define-sort` and binds the alias. After an error, parameters may be
/// left in `sorts` for the caller to remove.
pub(super) fn define(lexer: &mut Lexer, sorts: &mut Sorts) -> Result<()> {
    let name = lexer.expect_symbol()?;
    if find(lexer, sorts, name).is_some() {
        fail!(name.at, Name, "the sort {} is already defined", quote(lexer.name(name)));
    }
    lexer.expect_open()?;
    let (scope, mut arity) = (sorts.mark(), 0);
    while !lexer.accept_close()? {
        let parameter = lexer.expect_symbol()?;
        sorts.bind(lexer.name(parameter), Alias { arity: 0, body: Body::Parameter(arity) });
        arity += 1;
    }
    let body = read_body(lexer, sorts)?;
    sorts.restore(scope);
    sorts.bind(lexer.name(name), Alias { arity, body });
    Ok(())
}

fn read_body(lexer: &mut Lexer, sorts: &Sorts) -> Result<Body> {
    let mut open: Vec<(Token, Alias, Vec<Body>)> = Vec::new();
    loop {
        let token = lexer.next()?;
        let (name, alias, arguments) = match token.kind {
            Kind::Open => {
                let name = lexer.expect_symbol()?;
                open.push((name, resolve(lexer, sorts, name)?, Vec::new()));
                continue;
            }
            Kind::Close => open.pop().ok_or_else(|| lexer.unexpected(token, "a sort"))?,
            _ if token.is_symbol() => (token, resolve(lexer, sorts, token)?, Vec::new()),
            _ => return Err(lexer.unexpected(token, "a sort")),
        };
        check_arity(lexer.name(name), (alias.arity, alias.arity), arguments.len(), name.at)?;
        let body = match alias.body {
            Body::Parameter(index) if alias.arity > 0 => arguments[index],
            body => body,
        };
        match open.last_mut() {
            Some((_, _, arguments)) => arguments.push(body),
            None => return Ok(body),
        }
    }
}

fn find(lexer: &Lexer, sorts: &Sorts, token: Token) -> Option<Alias> {
    let name = lexer.name(token);
    let basic = || BASIC.iter().find(|(basic, _)| *basic == name);
    let fixed = |&(_, sort)| Alias { arity: 0, body: Body::Fixed(sort) };
    sorts.get(name).copied().or_else(|| basic().map(fixed))
}

fn resolve(lexer: &Lexer, sorts: &Sorts, token: Token) -> Result<Alias> {
    let name = lexer.name(token);
    if let Some(alias) = find(lexer, sorts, token) {
        return Ok(alias);
    }
    if matches!(name, "_" | "Array" | "String" | "Float32" | "Float64") {
        fail!(token.at, Unsupported, "only the sorts Real, Int and Bool are supported");
    }
    Err(hint::unknown("sort", name, sorts.names().chain(BASIC.map(|(name, _)| name)), token.at))
}
