"""The stack of assertions, and the questions that can be asked of it."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Literal, TypedDict, Unpack

from . import _native
from ._errors import Error, SortError
from ._expr import Expr, Formula, Operand, flatten, formula, number, unflatten, variables
from ._functions import Formulas, formulas, listed
from ._numbers import Number, exact_text
from ._results import Optimum, Picture, Polyhedron, Result, Roots, Verification

Progress = bool | Callable[[float, float, int], object]
"""True for a line on standard error, or a function of the two bounds and the boxes searched."""
Range = tuple[float, float]


class Options(TypedDict, total=False):
    """The keyword arguments that every search takes. They mean what the command's options do."""

    timeout: Number | None
    precision: Number | None
    gap: Number
    relative_gap: Number
    absolute_gap: Number
    equality_tolerance: Number
    division_by_zero: Literal["undefined", "unspecified"]
    threads: int
    seed: int


def _print_progress(lower: float, upper: float, boxes: int) -> None:
    print(f"\r[{lower:.9g}, {upper:.9g}] after {boxes} boxes  ", end="", file=sys.stderr)


class Solver:
    """A stack of assertions, with an optional objective. Its options are defaults for each search.

    A search releases the interpreter's lock and stops on Ctrl-C, after which the solver can be
    used again. One thread at a time may use a solver.
    """

    def __init__(self, *assertions: Formulas, **options: Unpack[Options]) -> None:
        self._workspace, self._options = _native.Workspace(), options
        self._assertions: list[Expr] = []
        self._levels: list[int] = []
        self._declared: list[Expr] = []
        self._refuted: list[Expr] | None = None
        self.add(*assertions)

    @property
    def assertions(self) -> list[Expr]:
        """The formulas in force."""
        return list(self._assertions)

    @property
    def variables(self) -> list[Expr]:
        """Those that a file declared, and then the other free variables of the problem."""
        free = unflatten(self._workspace.free_variables(flatten([])))
        return list(dict.fromkeys(self._declared + free))

    def add(self, *assertions: Formulas) -> None:
        """Requires formulas to be true."""
        added = formulas(assertions)
        self._workspace.add(flatten(added))
        self._assertions += added
        self._refuted = None

    def push(self) -> None:
        """Saves the assertions and the objective, for `pop`."""
        self._workspace.push()
        self._levels.append(len(self._assertions))

    def pop(self) -> None:
        """Returns to the last `push`."""
        if not self._workspace.pop():
            raise Error("there is no push to return to")
        del self._assertions[self._levels.pop() :]
        self._refuted = None

    def minimize(self, objective: Operand) -> None:
        """Makes checks look for the infimum of an expression, in place of any earlier objective."""
        self._workspace.set_objective(flatten([number(objective)]), False)

    def maximize(self, objective: Operand) -> None:
        """Makes checks look for the supremum of an expression, in place of any earlier objective."""
        self._workspace.set_objective(flatten([number(objective)]), True)

    def check(
        self,
        *assumptions: Formulas,
        certificate: bool = False,
        progress: Progress = False,
        **options: Unpack[Options],
    ) -> Result:
        """Decides the assertions, with assumptions that hold for this check only.

        With an objective the result is an `Optimum`, and `progress` reports its bounds as they
        close. With `certificate` the result carries evidence for `verify`.
        """
        assumed, workspace = formulas(assumptions), self._workspace
        graph, self._refuted = flatten(assumed), None
        report = _print_progress if progress is True else progress or None
        outcome = workspace.check(graph, self._settings(options), certificate, report)
        if progress is True:
            print(file=sys.stderr)
        self._refuted = assumed if outcome.verdict == "unsat" else None
        kind = Optimum if outcome.optimum else Result
        return kind(workspace, outcome, workspace.free_variables(graph))

    def unsat_core(self, **options: Unpack[Options]) -> list[Expr]:
        """After "unsat", the assertions and assumptions that contradict one another."""
        if self._refuted is None:
            raise Error("there is a core only right after a check that ends in unsat")
        candidates, settings = self._assertions + self._refuted, self._settings(options)
        places = self._workspace.core(flatten(self._refuted), flatten(candidates), settings)
        return [candidates[place] for place in places]

    def roots(self, over: Expr | Iterable[Expr] | None = None, **options: Unpack[Options]) -> Roots:
        """Encloses all solutions in boxes. `over` orders the variables, and must list them all."""
        order = self.variables if over is None else listed(over)
        return Roots(self._workspace.roots(flatten(order), self._settings(options)), order)

    def eliminate(self, quantified: Formula, **options: Unpack[Options]) -> Expr:
        """An equivalent formula without quantifiers. At a limit it raises `Undecided`."""
        graph = flatten([formula(quantified)])
        return unflatten(self._workspace.eliminate(graph, self._settings(options)))[0]

    def linearize(self, **options: Unpack[Options]) -> Polyhedron:
        """A polyhedron that holds every solution. At a limit it is only less tight."""
        graph, count = self._workspace.linearize(self._settings(options))
        found = unflatten(graph)
        return Polyhedron(found[:count], found[count:])

    def verify(
        self, certificate: str, *assumptions: Formulas, **options: Unpack[Options]
    ) -> Verification:
        """Checks a certificate for this problem, with a checker that shares no search code.

        Give the assumptions and options of its check. A fault raises `InvalidCertificate`.
        """
        graph, settings = flatten(formulas(assumptions)), self._settings(options)
        return Verification(*self._workspace.verify(certificate, graph, settings))

    def plot(
        self,
        x: Expr | None = None,
        y: Expr | None = None,
        *,
        x_range: Range | None = None,
        y_range: Range | None = None,
        polyhedron: bool = False,
        **options: Unpack[Options],
    ) -> Picture:
        """Draws the solutions on two variables, with the objective's contours and optimum.

        A problem in one variable is drawn as a graph with its enclosure and roots. `polyhedron`
        adds the result of `linearize`.
        """
        axes = [None if axis is None else variables([axis])[0].name for axis in (x, y)]
        kind = "polyhedron" if polyhedron else "solutions"
        window = [ends and (ends[0], ends[1]) for ends in (x_range, y_range)]
        if any(ends and not ends[0] < ends[1] for ends in window):
            raise ValueError("a range is two numbers in order, as in (-1, 2.5)")
        return Picture(self._workspace.plot(kind, axes, window, self._settings(options)))

    def plot_progress(self, **options: Unpack[Options]) -> Picture:
        """Optimises, and draws how the bounds close over time."""
        settings = self._settings(options)
        return Picture(self._workspace.plot("progress", [None, None], [None, None], settings))

    def to_smtlib(self) -> str:
        """The problem as a script for the command or another solver."""
        return self._workspace.smtlib()

    def __repr__(self) -> str:
        return "\n  ".join([f"assertions: {len(self._assertions)}", *map(str, self._assertions)])

    def _settings(self, options: Options) -> dict[str, str]:
        settings = {}
        for key, value in {**self._options, **options}.items():
            if value is not None:
                is_word = key in ("division_by_zero", "threads", "seed")
                text = str(value) if is_word else exact_text(value)
                if text is None:
                    raise SortError(f"{key} must be a number, not {value!r}")
                settings[key] = text
        return settings


def parse(text: str | bytes) -> Solver:
    """A solver for SMT-LIB text up to its first check, a Minibex model or an .nl file.

    A division by zero means what it does in that language. An error raises `ReadError`.
    """
    data = text.encode() if isinstance(text, str) else text
    graph, declared, asserted, sense, is_smtlib, doubts = _native.read(data)
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    found = unflatten(graph)
    solver = Solver(division_by_zero="unspecified" if is_smtlib else "undefined")
    solver._declared = found[:declared]
    solver.add(found[declared : declared + asserted])
    if sense:
        (solver.maximize if sense == "maximize" else solver.minimize)(found[-1])
    return solver


def read(path: str | os.PathLike[str]) -> Solver:
    """Like `parse`, for a file."""
    return parse(Path(path).read_bytes())
