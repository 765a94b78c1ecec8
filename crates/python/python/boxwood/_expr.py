"""Expressions: immutable trees that belong to no solver, and their flat form."""

from __future__ import annotations

from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NoReturn
from weakref import WeakValueDictionary

from ._errors import SortError
from ._native import Workspace
from ._numbers import Number, exact_text

if TYPE_CHECKING:
    from ._native import Graph, Node

SORTS = ("real", "int", "bool")
FORMULAS = frozenset(
    ["bool", "true", "false", "not", "and", "or", "iff", "forall", "exists"]
    + ["<", "<=", "==", "!=", ">=", ">"]
)


class Expr:
    """A number or a formula. Build one from variables with operators and the package's functions.

    Comparisons give formulas, which `&`, `|` and `~` combine.
    """

    __slots__ = ("__weakref__", "_is_formula", "_operands", "_operator", "_text")

    def __init__(self, operator: str, operands: tuple[Expr, ...] = (), text: str = "") -> None:
        self._operator, self._operands, self._text = operator, operands, text
        self._is_formula: bool = operator in FORMULAS or (
            operator == "ite" and operands[1]._is_formula
        )

    @property
    def name(self) -> str:
        """The name of a variable."""
        if self._operator not in SORTS:
            raise SortError(f"expected a variable, found {self}")
        return self._text

    def diff(self, by: Expr) -> Expr:
        """The derivative by a variable, where the expression is smooth."""
        found = Workspace().derivative(flatten([number(self)]), flatten(variables([by])))
        if found is None:
            raise ValueError(f"{self} is not smooth in {by}")
        return unflatten(found)[0]

    def __add__(self, other: Operand) -> Expr:
        return _arithmetic("+", self, other)

    def __radd__(self, other: Operand) -> Expr:
        return _arithmetic("+", other, self)

    def __sub__(self, other: Operand) -> Expr:
        return _arithmetic("-", self, other)

    def __rsub__(self, other: Operand) -> Expr:
        return _arithmetic("-", other, self)

    def __mul__(self, other: Operand) -> Expr:
        return _arithmetic("*", self, other)

    def __rmul__(self, other: Operand) -> Expr:
        return _arithmetic("*", other, self)

    def __truediv__(self, other: Operand) -> Expr:
        return _arithmetic("/", self, other)

    def __rtruediv__(self, other: Operand) -> Expr:
        return _arithmetic("/", other, self)

    def __pow__(self, other: Operand) -> Expr:
        return _arithmetic("**", self, other)

    def __rpow__(self, other: Operand) -> Expr:
        return _arithmetic("**", other, self)

    def __neg__(self) -> Expr:
        return Expr("neg", (number(self),))

    def __pos__(self) -> Expr:
        return number(self)

    def __abs__(self) -> Expr:
        return Expr("abs", (number(self),))

    def __lt__(self, other: Operand) -> Expr:
        return _arithmetic("<", self, other)

    def __le__(self, other: Operand) -> Expr:
        return _arithmetic("<=", self, other)

    def __gt__(self, other: Operand) -> Expr:
        return _arithmetic(">", self, other)

    def __ge__(self, other: Operand) -> Expr:
        return _arithmetic(">=", self, other)

    def __eq__(self, other: Operand) -> Expr:  # type: ignore[override]
        if self._is_formula:
            return Expr("iff", (self, formula(other)))
        return _arithmetic("==", self, other)

    def __ne__(self, other: Operand) -> Expr:  # type: ignore[override]
        return ~(self == other) if self._is_formula else _arithmetic("!=", self, other)

    def __and__(self, other: Formula) -> Expr:
        return Expr("and", (formula(self), formula(other)))

    def __or__(self, other: Formula) -> Expr:
        return Expr("or", (formula(self), formula(other)))

    __rand__, __ror__ = __and__, __or__

    def __invert__(self) -> Expr:
        return Expr("not", (formula(self),))

    def __xor__(self, other: object) -> NoReturn:
        raise SortError("write x**2 for a power, and p != q for exclusive or")

    __rxor__ = __xor__

    def __bool__(self) -> NoReturn:
        raise SortError(
            "an expression has no truth value: write (0 <= x) & (x <= 1) for 0 <= x <= 1, "
            "& | ~ for and, or, not, and boxwood.minimum or boxwood.maximum for min or max"
        )

    def __float__(self) -> NoReturn:
        raise SortError("an expression is no float: use boxwood.sin and the like, not math.sin")

    def __hash__(self) -> int:
        return id(self)

    def __repr__(self) -> str:
        return Workspace().text(flatten([self]))

    def __reduce__(self) -> tuple[Any, ...]:
        return _restore, (flatten([self]),)


Operand = Expr | Number
"""What can stand for a number."""
Formula = Expr | bool
"""What can stand for a formula."""

# One object for each variable, so that dictionaries find it without comparing.
_variables: WeakValueDictionary[tuple[str, str], Expr] = WeakValueDictionary()


def variable(sort: str, name: str) -> Expr:
    """The variable of this sort and name."""
    return _variables.setdefault((sort, name), Expr(sort, text=name))


def variables(given: Iterable[Expr]) -> list[Expr]:
    """The expressions, which must be variables."""
    found = list(given)
    for each in found:
        if not isinstance(each, Expr) or each._operator not in SORTS:
            raise SortError(f"expected a variable, found {each!r}")
    return found


def _as_number(value: object) -> Expr | None:
    if isinstance(value, Expr):
        if value._is_formula:
            raise SortError(f"expected a number, found the formula {value}")
        return value
    text = exact_text(value)
    return None if text is None else Expr("number", text=text)


def number(value: Operand) -> Expr:
    """The exact constant for a number, as in `number(1) / 3`. An expression stays as it is."""
    found = _as_number(value)
    if found is None:
        raise SortError(f"expected a number, found {value!r}")
    return found


def formula(value: object) -> Expr:
    """The value, which must be a formula or a truth value."""
    if isinstance(value, bool):
        return Expr("true" if value else "false")
    if not isinstance(value, Expr) or not value._is_formula:
        hint = "comparisons need brackets, as in (x < 1) & (y < 1)"
        raise SortError(f"expected a formula, found {value!r}; {hint}")
    return value


def _arithmetic(operator: str, left: object, right: object) -> Expr:
    a, b = _as_number(left), _as_number(right)
    if a is None or b is None:
        return NotImplemented  # type: ignore[no-any-return]
    return Expr("+", (a, Expr("neg", (b,)))) if operator == "-" else Expr(operator, (a, b))


def flatten(roots: list[Expr]) -> Graph:
    """Lists each node once, operands first and from left to right, with no recursion."""
    nodes: list[Node] = []
    places: dict[int, int] = {}
    pending = [(root, False) for root in reversed(roots)]
    while pending:
        node, is_ready = pending.pop()
        if id(node) in places:
            continue
        if is_ready or not node._operands:
            places[id(node)] = len(nodes)
            nodes.append((node._operator, node._text, [places[id(x)] for x in node._operands]))
        else:
            pending.append((node, True))
            pending.extend([(operand, False) for operand in reversed(node._operands)])
    return nodes, [places[id(root)] for root in roots]


def unflatten(graph: Graph) -> list[Expr]:
    """The reverse of `flatten`."""
    built: list[Expr] = []
    for operator, text, places in graph[0]:
        operands = tuple(built[place] for place in places)
        is_variable = operator in SORTS
        built.append(variable(operator, text) if is_variable else Expr(operator, operands, text))
    return [built[root] for root in graph[1]]


def _restore(graph: Graph) -> Expr:
    return unflatten(graph)[0]
