"""Times the Python package beside z3's on 1,000 small problems, and on long sums."""

import random
import time
from collections.abc import Callable
from typing import Any

import boxwood as bw
import z3


def constraints(real: Callable[[str], Any], seed: int) -> list[Any]:
    """A disc, a hyperbola and a line, which may or may not meet."""
    rng = random.Random(seed)
    a, b, c, d, e = (rng.randint(-9, 9) for _ in range(5))
    x, y = real("x"), real("y")
    return [(x - a) * (x - a) + (y - b) * (y - b) <= 16, x * y >= c, x + d * y <= e]


def with_z3(seed: int) -> str:
    solver = z3.SolverFor("QF_NRA")
    solver.add(constraints(z3.Real, seed))
    return str(solver.check())


def with_boxwood(seed: int) -> str:
    return bw.check(constraints(bw.real, seed)).verdict


def main() -> None:
    verdicts = []
    for decide in (with_boxwood, with_z3):
        start = time.perf_counter()
        verdicts.append([decide(seed) for seed in range(1000)])
        print(f"{decide.__name__}: {time.perf_counter() - start:.3f} s")
    assert verdicts[0] == verdicts[1]
    for size in (10_000, 100_000):
        start = time.perf_counter()
        bw.Solver(sum(i * bw.real(f"x{i}") for i in range(size)) >= 0)
        print(f"a sum of {size} terms: {time.perf_counter() - start:.3f} s")


if __name__ == "__main__":
    main()
