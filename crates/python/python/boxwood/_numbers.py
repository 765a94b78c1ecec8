"""Python's numbers as exact ones, and the values that come back."""

from __future__ import annotations

import math
import numbers
from dataclasses import dataclass
from decimal import Decimal, InvalidOperation
from fractions import Fraction

Number = int | float | Fraction | Decimal | str
"""All are exact. A float means the decimal that it prints as, so 0.1 is one tenth."""

# As in the input languages.
MAX_EXPONENT = 100_000


def exact_text(value: object) -> str | None:
    """The number as `p/q`, or None if it is of no numeric type."""
    if type(value) is int and abs(value) < 1 << 62:
        return str(value)
    if isinstance(value, numbers.Rational):
        parts = int(value.numerator), int(value.denominator)
    elif isinstance(value, numbers.Real | Decimal | str):
        parts = parse(str(value)).as_integer_ratio()
    else:
        return None
    # Unlike int, Decimal prints and reads any number of digits.
    return f"{Decimal(parts[0])}/{Decimal(parts[1])}"


def parse(text: str) -> Fraction:
    """Reads a decimal, or a quotient of two."""
    try:
        parts = [Decimal(part) for part in text.split("/", 1)]
    except InvalidOperation:
        raise ValueError(f"{text!r} is not a number") from None
    if not all(part.is_finite() for part in parts) or 0 in parts[1:]:
        raise ValueError(f"{text} is not a finite number; to leave out a bound, omit it")
    if any(abs(int(part.as_tuple().exponent)) > MAX_EXPONENT for part in parts):
        raise ValueError(f"{text} has an exponent past the limit of {MAX_EXPONENT}")
    return Fraction(parts[0]) / (Fraction(parts[1]) if parts[1:] else 1)


def outward(end: float, direction: float) -> float:
    """A bound that holds both as a double and as the decimal that it prints as."""
    if math.isfinite(end):
        printed, held = Decimal(repr(end)), Decimal.from_float(end)
        if printed != held and (printed < held) == (direction > 0):
            return math.nextafter(end, direction * math.inf)
    return end + 0.0


@dataclass(frozen=True)
class Interval:
    """A number that is proved to lie from `lower` to `upper`. `float()` gives the midpoint."""

    lower: float
    upper: float

    def __float__(self) -> float:
        return self.lower / 2 + self.upper / 2

    def __contains__(self, value: float | Fraction | Decimal) -> bool:
        return self.lower <= value <= self.upper

    def __repr__(self) -> str:
        return f"[{self.lower!r}, {self.upper!r}]"


@dataclass(frozen=True, repr=False)
class Algebraic(Interval):
    """An irrational root of a polynomial. `exact` gives the polynomial and the root's place."""

    exact: str

    def __repr__(self) -> str:
        return f"{self.exact} = {float(self):.15g}..."


Value = bool | int | Fraction | Interval
"""What a model gives an expression."""


def interval(lower: float, upper: float) -> Interval:
    """The interval that holds these two doubles, however its ends are read."""
    return Interval(outward(lower, -1), outward(upper, 1))


def value_of(kind: str, text: str, lower: float, upper: float) -> Value:
    """A value from its native form."""
    if kind == "bool":
        return text == "true"
    if kind == "rational":
        value = parse(text)
        return value.numerator if value.denominator == 1 else value
    bounds = interval(lower, upper)
    return Algebraic(bounds.lower, bounds.upper, text) if kind == "algebraic" else bounds
