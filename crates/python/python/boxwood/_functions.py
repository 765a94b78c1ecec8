"""Variables, functions, connectives and quantifiers."""

from collections.abc import Iterable
from functools import reduce

from ._expr import Expr, Formula, Operand, formula, number, variable, variables

Formulas = Formula | Iterable[Formula]
"""A formula, or any iterable of them."""

pi = Expr("pi")
"""The exact number, unlike `math.pi`."""


def formulas(given: Iterable[Formulas]) -> list[Expr]:
    """The formulas, with each iterable among them spread out."""
    groups = (each if isinstance(each, Iterable) else [each] for each in given)
    return [formula(each) for group in groups for each in group]


def _named(sort: str, names: str | Iterable[str]) -> list[Expr]:
    listed = names.replace(",", " ").split() if isinstance(names, str) else names
    return [variable(sort, name) for name in listed]


def real(name: str) -> Expr:
    """The real variable of this name. The same name always gives the same variable."""
    return variable("real", name)


def reals(names: str | Iterable[str]) -> list[Expr]:
    """Several real variables, from names that blanks or commas separate, or from an iterable."""
    return _named("real", names)


def integer(name: str) -> Expr:
    """The integer variable of this name. The same name always gives the same variable."""
    return variable("int", name)


def integers(names: str | Iterable[str]) -> list[Expr]:
    """Several integer variables, from names that blanks or commas separate, or from an iterable."""
    return _named("int", names)


def boolean(name: str) -> Expr:
    """The Boolean variable of this name. The same name always gives the same variable."""
    return variable("bool", name)


def booleans(names: str | Iterable[str]) -> list[Expr]:
    """Several Boolean variables, from names that blanks or commas separate, or from an iterable."""
    return _named("bool", names)


def sqrt(x: Operand) -> Expr:
    """The square root, defined for x >= 0."""
    return Expr("sqrt", (number(x),))


def cbrt(x: Operand) -> Expr:
    """The real cube root."""
    return Expr("cbrt", (number(x),))


def exp(x: Operand) -> Expr:
    """The exponential."""
    return Expr("exp", (number(x),))


def expm1(x: Operand) -> Expr:
    """exp(x) - 1."""
    return Expr("expm1", (number(x),))


def log(x: Operand) -> Expr:
    """The natural logarithm, defined for x > 0."""
    return Expr("log", (number(x),))


def log1p(x: Operand) -> Expr:
    """log(1 + x)."""
    return Expr("log1p", (number(x),))


def log2(x: Operand) -> Expr:
    """The logarithm to base 2."""
    return Expr("log2", (number(x),))


def log10(x: Operand) -> Expr:
    """The logarithm to base 10."""
    return Expr("log10", (number(x),))


def sin(x: Operand) -> Expr:
    """The sine."""
    return Expr("sin", (number(x),))


def cos(x: Operand) -> Expr:
    """The cosine."""
    return Expr("cos", (number(x),))


def tan(x: Operand) -> Expr:
    """The tangent."""
    return Expr("tan", (number(x),))


def asin(x: Operand) -> Expr:
    """The inverse sine, defined on [-1, 1]."""
    return Expr("asin", (number(x),))


def acos(x: Operand) -> Expr:
    """The inverse cosine, defined on [-1, 1]."""
    return Expr("acos", (number(x),))


def atan(x: Operand) -> Expr:
    """The inverse tangent."""
    return Expr("atan", (number(x),))


def sinh(x: Operand) -> Expr:
    """The hyperbolic sine."""
    return Expr("sinh", (number(x),))


def cosh(x: Operand) -> Expr:
    """The hyperbolic cosine."""
    return Expr("cosh", (number(x),))


def tanh(x: Operand) -> Expr:
    """The hyperbolic tangent."""
    return Expr("tanh", (number(x),))


def floor(x: Operand) -> Expr:
    """The greatest integer that is not above x."""
    return Expr("floor", (number(x),))


def atan2(y: Operand, x: Operand) -> Expr:
    """The angle of the point (x, y), in (-pi, pi]. The origin has none."""
    return Expr("atan2", (number(y), number(x)))


def minimum(first: Operand, *others: Operand) -> Expr:
    """The least of the arguments."""
    return reduce(lambda a, b: Expr("min", (a, number(b))), others, number(first))


def maximum(first: Operand, *others: Operand) -> Expr:
    """The greatest of the arguments."""
    return reduce(lambda a, b: Expr("max", (a, number(b))), others, number(first))


def where(condition: Formula, then: Operand, otherwise: Operand) -> Expr:
    """`then` where the condition holds, and elsewhere `otherwise`: two numbers or two formulas."""
    is_formula = isinstance(then, bool) or (isinstance(then, Expr) and then._is_formula)
    branch = formula if is_formula else number
    return Expr("ite", (formula(condition), branch(then), branch(otherwise)))


def between(lower: Operand, x: Operand, upper: Operand) -> Expr:
    """The formula lower <= x <= upper."""
    return (number(x) >= lower) & (number(x) <= upper)


def all_of(*given: Formulas) -> Expr:
    """The conjunction."""
    return Expr("and", tuple(formulas(given)))


def any_of(*given: Formulas) -> Expr:
    """The disjunction."""
    return Expr("or", tuple(formulas(given)))


def implies(premise: Formula, conclusion: Formula) -> Expr:
    """The formula that the conclusion holds if the premise does."""
    return ~formula(premise) | conclusion


def forall(bound: Expr | Iterable[Expr], body: Formula) -> Expr:
    """The formula that the body holds for all values of one or more variables."""
    return Expr("forall", (formula(body), *listed(bound)))


def exists(bound: Expr | Iterable[Expr], body: Formula) -> Expr:
    """The formula that the body holds for some value of one or more variables."""
    return Expr("exists", (formula(body), *listed(bound)))


def listed(given: Expr | Iterable[Expr]) -> list[Expr]:
    """One variable, or several, as a list."""
    return variables(given if isinstance(given, Iterable) else [given])
