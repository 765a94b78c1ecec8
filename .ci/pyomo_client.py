"""Drives the boxwood command, whose path is the argument, through Pyomo's AMPL interface."""

import math
import os
import sys
from pathlib import Path
from typing import Any

import pyomo.environ as pyo


def solve(model: Any, **options: float) -> str:
    """Returns the termination condition, and loads the values if there are any."""
    solver = pyo.SolverFactory("asl", solver="boxwood")
    result = solver.solve(model, options=options, load_solutions=False)
    if len(result.solution) > 0 and len(result.solution(0).variable) > 0:
        model.solutions.load_from(result)
    return str(result.solver.termination_condition)


def global_optimum_with_integers() -> None:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(bounds=(-4, 4), initialize=-2)
    model.n = pyo.Var(bounds=(0, 9), domain=pyo.Integers)
    model.on = pyo.Var(domain=pyo.Binary)
    model.well = pyo.Expression(expr=(model.x**2 - 4) ** 2)
    model.cost = pyo.Objective(expr=model.well + (model.n - 2.4) ** 2 + 3 * model.on)
    model.link = pyo.Constraint(expr=model.x + 10 * model.on >= model.well / 100)
    assert solve(model) == "optimal"
    assert math.isclose(pyo.value(model.x), 2, abs_tol=1e-3)
    assert (pyo.value(model.n), pyo.value(model.on)) == (2, 0)


def maximum_on_a_circle() -> None:
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(), pyo.Var()
    model.gain = pyo.Objective(expr=model.x + model.y, sense=pyo.maximize)
    model.circle = pyo.Constraint(expr=model.x**2 + model.y**2 == 1)
    assert solve(model, gap=1e-8) == "optimal"
    assert math.isclose(pyo.value(model.gain), math.sqrt(2), abs_tol=1e-7)


def infeasible_and_unbounded() -> None:
    model = pyo.ConcreteModel()
    model.x = pyo.Var()
    model.cost = pyo.Objective(expr=model.x**3)
    assert solve(model) == "unbounded"
    model.never = pyo.Constraint(expr=pyo.exp(model.x) + model.x**2 <= 0.5)
    assert solve(model) == "infeasible"


def time_limit() -> None:
    """Spreading fourteen points in a square is far beyond half a second."""
    model, points = pyo.ConcreteModel(), range(14)
    model.x, model.y = pyo.Var(points, bounds=(0, 1)), pyo.Var(points, bounds=(0, 1))
    model.least = pyo.Var(bounds=(0, 2))
    model.apart = pyo.ConstraintList()
    for i in points:
        for j in range(i):
            distance = (model.x[i] - model.x[j]) ** 2 + (model.y[i] - model.y[j]) ** 2
            model.apart.add(distance >= model.least)
    model.spread = pyo.Objective(expr=model.least, sense=pyo.maximize)
    assert solve(model, timeout=0.5) == "maxIterations"


def main(binary: Path) -> None:
    os.environ["PATH"] = f"{binary.resolve().parent}{os.pathsep}{os.environ['PATH']}"
    global_optimum_with_integers()
    maximum_on_a_circle()
    infeasible_and_unbounded()
    time_limit()
    print("Pyomo got the expected answers")


if __name__ == "__main__":
    main(Path(sys.argv[1]))
