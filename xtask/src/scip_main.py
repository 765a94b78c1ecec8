"""Optimises an .nl model with SCIP, on one thread, and prints a report in the shape of ours."""

import json
import sys

import pyscipopt

STATUSES = {"optimal": "optimal", "gaplimit": "optimal", "unbounded": "unbounded"}


def run(path: str) -> None:
    model = pyscipopt.Model()
    model.hideOutput()
    model.readProblem(path)
    model.setParam("limits/gap", 1e-6)
    model.setParam("limits/absgap", 1e-6)
    model.optimize()
    status = model.getStatus()
    lower, upper = sorted([model.getDualbound(), model.getPrimalbound()])
    objective = {"status": STATUSES.get(status, "open"), "lower": lower, "upper": upper}
    verdict = "unsat" if status == "infeasible" else "sat"
    print(json.dumps({"verdict": verdict, "objective": objective}))


if sys.argv[1] == "--version":
    print("SCIP", pyscipopt.Model().version())
else:
    run(sys.argv[-1])
