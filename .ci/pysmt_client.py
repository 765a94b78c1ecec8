"""Drives boxwood over a pipe through pySMT's generic SMT-LIB wrapper.

Usage: python3 .ci/pysmt_client.py PATH_TO_BOXWOOD (after `pip install pysmt`).
"""

import sys
from fractions import Fraction

from pysmt.logics import QF_NRA
from pysmt.shortcuts import GT, LE, Equals, Implies, Plus, Real, Solver, Symbol, Times, get_env
from pysmt.typing import BOOL, REAL


def expect(found: object, expected: object, what: str) -> None:
    if found != expected:
        sys.exit(f"{what}: expected {expected}, found {found}")


def main(binary: str) -> None:
    get_env().factory.add_generic_solver("boxwood", [binary], [QF_NRA])
    x, y, alarm = Symbol("x", REAL), Symbol("speed y", REAL), Symbol("alarm", BOOL)
    with Solver(name="boxwood", logic=QF_NRA) as solver:
        solver.add_assertion(LE(Plus(Times(x, x), Times(y, y)), Real(1)))
        solver.add_assertion(Implies(GT(Real(0), x), alarm))
        expect(solver.solve(), True, "the disc")

        solver.push()
        solver.add_assertion(GT(Times(x, y), Real(1)))
        expect(solver.solve(), False, "the disc and the hyperbola")
        solver.pop()

        solver.add_assertion(Equals(Times(Real(4), x), Real(-1)))
        solver.add_assertion(Equals(Times(x, y), Real(Fraction(-1, 8))))
        expect(solver.solve(), True, "a point of the disc")
        expect(solver.get_py_value(x), Fraction(-1, 4), "x")
        expect(solver.get_py_value(y), Fraction(1, 2), "y")
        expect(solver.get_py_value(alarm), True, "alarm")
    print("pySMT drove boxwood through push, pop and values")


if __name__ == "__main__":
    main(sys.argv[1])
