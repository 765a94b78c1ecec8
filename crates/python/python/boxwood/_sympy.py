"""Conversion to and from SymPy, which is imported only when it is asked for."""

from collections.abc import Callable
from fractions import Fraction
from typing import Any

from . import _functions as bw
from ._expr import Expr, flatten, formula, number
from ._numbers import parse

# Our operators with SymPy's names, where the operands are the same.
NAMES = {
    "+": "Add",
    "*": "Mul",
    "**": "Pow",
    "abs": "Abs",
    "min": "Min",
    "max": "Max",
    "not": "Not",
    "and": "And",
    "or": "Or",
    "iff": "Equivalent",
    "<": "StrictLessThan",
    "<=": "LessThan",
    "==": "Equality",
    "!=": "Unequality",
    ">=": "GreaterThan",
    ">": "StrictGreaterThan",
} | {
    name: name
    for name in ["exp", "log", "sin", "cos", "tan", "asin", "acos", "atan", "atan2"]
    + ["sinh", "cosh", "tanh", "floor"]
}
OPERATORS = {theirs: ours for ours, theirs in NAMES.items()}

# SymPy's other classes, from their converted arguments.
BUILDERS: dict[str, Callable[..., Expr]] = {
    "Pi": lambda: bw.pi,
    "Exp1": lambda: bw.exp(1),
    "BooleanTrue": lambda: formula(True),
    "BooleanFalse": lambda: formula(False),
    "Min": bw.minimum,
    "Max": bw.maximum,
    "Implies": bw.implies,
    "ITE": bw.where,
    "Equivalent": lambda first, *others: bw.all_of(formula(first) == x for x in others),
    "Equality": lambda a, b: a == b,
    "Unequality": lambda a, b: a != b,
    "ceiling": lambda x: -bw.floor(-x),
    "sign": lambda x: bw.where(x > 0, 1, bw.where(x < 0, -1, 0)),
    "sec": lambda x: 1 / bw.cos(x),
    "csc": lambda x: 1 / bw.sin(x),
    "cot": lambda x: bw.cos(x) / bw.sin(x),
}
LOGICAL = ("And", "Or", "Not", "Implies", "Equivalent")


def to_sympy(expression: Expr) -> Any:
    """The SymPy form of an expression without quantifiers.

    SymPy simplifies as it builds, so x / x becomes 1 although it has no value at 0.
    """
    import sympy

    special: dict[str, Callable[..., Any]] = {
        "pi": lambda: sympy.pi,
        "true": lambda: sympy.true,
        "false": lambda: sympy.false,
        "neg": lambda x: -x,
        "/": lambda a, b: a / b,
        "ite": lambda condition, a, b: sympy.Piecewise((a, condition), (b, True)),
        "sqrt": sympy.sqrt,
        "cbrt": lambda x: sympy.real_root(x, 3),
        "expm1": lambda x: sympy.exp(x) - 1,
        "log1p": lambda x: sympy.log(1 + x),
        "log2": lambda x: sympy.log(x, 2),
        "log10": lambda x: sympy.log(x, 10),
    }
    assumptions = {"real": {"real": True}, "int": {"integer": True}, "bool": {}}
    built: list[Any] = []
    for operator, text, places in flatten([expression])[0]:
        if operator in assumptions:
            built.append(sympy.Symbol(text, **assumptions[operator]))
        elif operator == "number":
            built.append(sympy.Rational(*parse(text).as_integer_ratio()))
        elif operator in special or operator in NAMES:
            build = special.get(operator) or getattr(sympy, NAMES[operator])
            built.append(build(*(built[place] for place in places)))
        else:
            raise ValueError(f"SymPy has no {operator}")
    return built[-1]


def from_sympy(expression: Any) -> Expr:
    """Our form of a SymPy expression or condition.

    A symbol becomes the real or integer variable of its name, or the Boolean one where it stands
    for a formula. Assumptions such as `positive` are not carried over: state them as constraints.
    """
    import sympy

    root = sympy.sympify(expression, strict=True)
    built: dict[Any, Expr] = {}
    pending = [root]
    while pending:
        node = pending[-1]
        is_piecewise = isinstance(node, sympy.Piecewise)
        arguments = [x for piece in node.args for x in piece] if is_piecewise else node.args
        if missing := [x for x in arguments if x not in built]:
            pending += missing
        else:
            built[pending.pop()] = _convert(node, [built[x] for x in arguments])
    return built[root]


def _convert(node: Any, operands: list[Expr]) -> Expr:
    kind = type(node).__name__
    if node.is_Symbol:
        name = f"{node.name}#{node.dummy_index}" if node.is_Dummy else node.name
        return bw.integer(name) if node.is_integer else bw.real(name)
    if node.is_Rational:
        return number(Fraction(node.p, node.q))
    if node.is_Float:
        # One that is just a double means what that float does.
        return number(float(node) if node._prec <= 53 and node == float(node) else str(node))
    if kind == "Piecewise" and operands[-1]._operator == "true":
        result = operands[-2]
        for place in range(len(operands) - 4, -1, -2):
            result = bw.where(_as_formula(operands[place + 1]), operands[place], result)
        return result
    if kind in LOGICAL or kind == "ITE":
        operands = [_as_formula(operand) for operand in operands]
    is_sympys = (type(node).__module__ or "").startswith("sympy.")
    if is_sympys and kind in BUILDERS:
        return BUILDERS[kind](*operands)
    if is_sympys and kind in OPERATORS and not (kind == "log" and len(operands) > 1):
        return Expr(OPERATORS[kind], tuple(map(formula if kind in LOGICAL else number, operands)))
    raise ValueError(f"Boxwood has no counterpart of {node}")


def _as_formula(operand: Expr) -> Expr:
    return bw.boolean(operand.name) if operand._operator == "real" else operand
