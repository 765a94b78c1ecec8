"""What the searches return, and how it prints."""

from __future__ import annotations

import html
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, NoReturn

from ._errors import SortError, Undecided
from ._expr import Expr, flatten, unflatten
from ._numbers import Algebraic, Interval, Value, interval, value_of

if TYPE_CHECKING:
    from ._native import Graph, Outcome, Workspace

# Rows beyond this are counted, not printed.
MAX_ROWS = 30


class Table:
    """A result that prints as a heading and rows, in a terminal and in a notebook."""

    def _table(self) -> tuple[str, list[list[str]]]:
        raise NotImplementedError

    def _shown(self) -> tuple[str, list[list[str]]]:
        heading, rows = self._table()
        more = [[f"... and {len(rows) - MAX_ROWS} more"]] if len(rows) > MAX_ROWS else []
        return heading, rows[:MAX_ROWS] + more

    def __repr__(self) -> str:
        heading, rows = self._shown()
        return "\n  ".join([heading, *("  ".join(row) for row in rows)])

    def _repr_html_(self) -> str:
        # A notebook would typeset whatever stands between two dollar signs.
        def cells(row: Iterable[str]) -> str:
            return "".join(f"<td><code>{html.escape(cell)}</code></td>" for cell in row)

        heading, rows = self._shown()
        body = "".join(f"<tr>{cells(row)}</tr>" for row in rows)
        return f"<p><b>{html.escape(heading)}</b></p><table>{body}</table>"


def _because(reason: str | None) -> str:
    return f" ({reason})" if reason else ""


def _equals(value: Value) -> tuple[str, str]:
    """A long fraction says less to a reader than its first digits."""
    if isinstance(value, int | Fraction):
        if max(abs(value.numerator) // 10**12, value.denominator) > 10**6:
            return "=", f"{Context(prec=15).divide(value.numerator, value.denominator):g}..."
    elif not isinstance(value, Algebraic):
        return "in", str(value)
    return "=", str(value)


class Result(Table):
    """The answer to a check. `result[expression]` is a value in the solution that was found.

    Attributes:
        verdict: "sat", "unsat", "delta-sat" or "unknown".
        reason: Why the search stopped short, if it did.
        certificate: The evidence as JSON text, if it was asked for.
    """

    def __init__(self, workspace: Workspace, outcome: Outcome, variables: Graph) -> None:
        self._workspace, self._outcome, self._variables = workspace, outcome, variables
        self.verdict: str = outcome.verdict
        self.reason: str | None = outcome.reason
        self.certificate: str | None = outcome.certificate

    @cached_property
    def model(self) -> dict[Expr, Value]:
        """The value of each variable. It is empty if no solution was found."""
        if not self._outcome.has_model:
            return {}
        values = self._workspace.values(self._outcome, self._variables)
        pairs = zip(unflatten(self._variables), values, strict=True)
        return {variable: value_of(*raw) for variable, raw in pairs if raw}

    def __getitem__(self, expression: Expr) -> Value:
        if not isinstance(expression, Expr):
            raise SortError(f"expected an expression, found {expression!r}")
        if not self._outcome.has_model:
            raise Undecided(f"there is no solution to look in: the verdict is {self.verdict}")
        [raw] = self._workspace.values(self._outcome, flatten([expression]))
        if raw is None:
            raise Undecided(f"{expression} has no known value in the solution")
        return value_of(*raw)

    def __bool__(self) -> NoReturn:
        raise SortError('a result may be unknown, so compare its verdict: result.verdict == "sat"')

    def _table(self) -> tuple[str, list[list[str]]]:
        rows = [[variable.name, *_equals(value)] for variable, value in self.model.items()]
        return self.verdict + _because(self.reason), rows


class Optimum(Result):
    """The answer to an optimisation. Its model is the best point found.

    Attributes:
        status: "optimal", "unbounded", "infeasible", or "open" if the gap is not closed.
        lower, upper: Proved bounds on the optimum, which hold even while the gap is open.
    """

    def __init__(self, workspace: Workspace, outcome: Outcome, variables: Graph) -> None:
        super().__init__(workspace, outcome, variables)
        status, lower, upper = outcome.optimum or ("open", -math.inf, math.inf)
        bounds = interval(lower, upper)
        self.status: str = status
        self.lower: float = bounds.lower
        self.upper: float = bounds.upper

    def _table(self) -> tuple[str, list[list[str]]]:
        has_bounds = self.status in ("optimal", "open")
        bounds = f": in {Interval(self.lower, self.upper)}" if has_bounds else ""
        return self.status + _because(self.reason) + bounds, super()._table()[1]


@dataclass(frozen=True, eq=False, repr=False)
class Box(Table):
    """A box of solutions. `box[x]` is the interval of a variable.

    Attributes:
        kind: "unique" if it holds exactly one solution, "inner" if every point is one, and
            "cluster", "boundary" or "pending" if it is undecided.
        bounds: The interval of each variable.
    """

    kind: str
    bounds: dict[Expr, Interval]

    @property
    def proved(self) -> bool:
        """Whether the box is proved to hold a solution."""
        return self.kind in ("unique", "inner")

    def __getitem__(self, variable: Expr) -> Interval:
        return self.bounds[variable]

    def _table(self) -> tuple[str, list[list[str]]]:
        return self.kind, [[f"{x.name} in {bounds}"] for x, bounds in self.bounds.items()]


class Roots(Table):
    """Boxes that together hold every solution. It can be indexed, measured and iterated.

    Attributes:
        complete: Whether the search ended by itself, with every box proved.
        reason: Why it stopped short, if it did.
    """

    def __init__(self, outcome: Outcome, variables: Sequence[Expr]) -> None:
        if outcome.solutions is None:
            raise Undecided(outcome.reason)
        has_ended, boxes = outcome.solutions
        self._boxes = [
            Box(kind, {x: interval(*ends) for x, ends in zip(variables, bounds, strict=True)})
            for kind, bounds in boxes
        ]
        self.complete: bool = has_ended and all(box.proved for box in self._boxes)
        self.reason: str | None = outcome.reason

    def __len__(self) -> int:
        return len(self._boxes)

    def __getitem__(self, index: int) -> Box:
        return self._boxes[index]

    def __iter__(self) -> Iterator[Box]:
        return iter(self._boxes)

    def _table(self) -> tuple[str, list[list[str]]]:
        state = "complete" if self.complete else "not complete"
        rows = [[box.kind, *(row[0] for row in box._table()[1])] for box in self]
        return f"boxes: {len(self)}, {state}{_because(self.reason)}", rows


@dataclass(frozen=True, eq=False, repr=False)
class Polyhedron(Table):
    """Linear constraints that every solution satisfies.

    Attributes:
        faces: The linear formulas.
        ignored: The given formulas that could not be used. Leaving them out only adds points.
    """

    faces: list[Expr]
    ignored: list[Expr]

    def _table(self) -> tuple[str, list[list[str]]]:
        return f"faces: {len(self.faces)}", [[str(face)] for face in self.faces]


@dataclass(frozen=True)
class Verification:
    """What the checker made of a certificate in which it found no fault.

    Attributes:
        claim: The answer that the certificate is for, such as "unsat".
        valid: Whether it proves that. If not, some steps come without evidence.
    """

    claim: str
    valid: bool


@dataclass(frozen=True, repr=False)
class Picture:
    """A drawing, which a notebook shows inline. `svg` is its text."""

    svg: str

    def save(self, path: str | Path) -> None:
        """Writes the SVG file."""
        Path(path).write_text(self.svg, encoding="utf-8")

    def _repr_svg_(self) -> str:
        return self.svg

    def __repr__(self) -> str:
        return "<a picture: show it in a notebook, or call .save(path)>"
