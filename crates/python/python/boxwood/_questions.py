"""One call for each question, without a solver to keep."""

from typing import Unpack, cast

from ._expr import Expr, Formula, Operand
from ._functions import Formulas
from ._results import Optimum, Polyhedron, Result, Roots
from ._solver import Options, Progress, Solver


def check(*constraints: Formulas, certificate: bool = False, **options: Unpack[Options]) -> Result:
    """Decides whether the constraints have a solution. To prove a claim, check its negation."""
    return Solver(*constraints, **options).check(certificate=certificate)


def minimize(
    objective: Operand,
    *constraints: Formulas,
    certificate: bool = False,
    progress: Progress = False,
    **options: Unpack[Options],
) -> Optimum:
    """Finds proved bounds on the global infimum of the objective, under the constraints."""
    solver = Solver(*constraints, **options)
    solver.minimize(objective)
    return cast(Optimum, solver.check(certificate=certificate, progress=progress))


def maximize(
    objective: Operand,
    *constraints: Formulas,
    certificate: bool = False,
    progress: Progress = False,
    **options: Unpack[Options],
) -> Optimum:
    """Finds proved bounds on the global supremum of the objective, under the constraints."""
    solver = Solver(*constraints, **options)
    solver.maximize(objective)
    return cast(Optimum, solver.check(certificate=certificate, progress=progress))


def roots(*constraints: Formulas, **options: Unpack[Options]) -> Roots:
    """Encloses all solutions of the constraints, with one box for each isolated root."""
    return Solver(*constraints, **options).roots()


def eliminate(quantified: Formula, **options: Unpack[Options]) -> Expr:
    """An equivalent formula without quantifiers. At a limit it raises `Undecided`."""
    return Solver(**options).eliminate(quantified)


def linearize(*constraints: Formulas, **options: Unpack[Options]) -> Polyhedron:
    """A polyhedron that holds every solution of the constraints."""
    return Solver(*constraints, **options).linearize()
