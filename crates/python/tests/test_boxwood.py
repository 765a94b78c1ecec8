import ctypes
import math
import os
import pickle
import platform
import re
import signal
import threading
from decimal import Decimal
from fractions import Fraction
from pathlib import Path

import boxwood as bw
import numpy
import pytest
import sympy

x, y = bw.reals("x y")
REPOSITORY = Path(__file__).parents[3]


def pigeons(count):
    places = bw.integers(f"n{i}" for i in range(count))
    apart = [a != b for i, a in enumerate(places) for b in places[:i]]
    return [bw.between(1, n, count - 1) for n in places] + apart


@pytest.mark.parametrize("page", ["docs/python.md", "crates/python/README.md"])
def test_the_examples_of_the_manual(page):
    blocks = re.findall(r"```python\n(.*?)```", (REPOSITORY / page).read_text("utf-8"), re.DOTALL)
    assert blocks
    exec("\n".join(blocks), {})  # noqa: S102


@pytest.mark.parametrize(
    "tenth", [0.1, "0.1", "1/10", Decimal("0.1"), Fraction(1, 10), numpy.float32(0.1)]
)
def test_every_kind_of_number_is_exact(tenth):
    assert bw.check(x == tenth)[10 * x] == 1


def test_long_numbers_pass_both_ways_and_others_are_refused():
    assert bw.check(3 * x == 10**5000)[x] == Fraction(10**5000, 3)
    for wrong in [math.inf, math.nan, "0,5", "1/0", "1e999999999"]:
        with pytest.raises(ValueError):
            bw.number(wrong)


def test_misuses_show_the_mend():
    for misuse, mend in [
        (lambda: 0 <= x <= 1, r"\(0 <= x\) & \(x <= 1\)"),
        (lambda: x < 1 & y < 1, "brackets"),
        (lambda: x ^ 2, r"x\*\*2"),
        (lambda: math.sin(x), "boxwood.sin"),
        (lambda: (x < 1) + 1, "expected a number"),
        (lambda: bool(bw.check(x > 0)), "verdict"),
    ]:
        with pytest.raises(bw.SortError, match=mend):
            misuse()
    with pytest.raises(TypeError, match="no option timeuot"):
        bw.check(x > 0, timeuot=1)


def test_values_have_their_own_types():
    n, p = bw.integer("n"), bw.boolean("p")
    found = bw.check(x**2 == 2, x > 0, x < n, n < 3, p == (x > 1))
    assert (found.model[n], found.model[p], found[x * x]) == (2, True, 2)
    assert isinstance(found[x], bw.Algebraic) and math.sqrt(2) in found[x]
    with pytest.raises(bw.Undecided):
        bw.check(x * x < 0)[x]


def test_push_pop_and_cores():
    low, free, high = x < 0, y > 0, x > 1
    solver = bw.Solver(low, free)
    solver.push()
    solver.add(x * y > 0)
    assert solver.check().verdict == "unsat"
    solver.pop()
    assert solver.check().verdict == "sat"
    assert solver.check(high).verdict == "unsat"
    assert set(solver.unsat_core()) == {low, high}
    with pytest.raises(bw.Error):
        solver.pop()


def test_a_certificate_proves_its_own_problem_only():
    solver = bw.Solver(x**2 + y**2 <= 1)
    evidence = solver.check(x * y > 1, certificate=True).certificate
    assert solver.verify(evidence, x * y > 1) == bw.Verification("unsat", True)
    with pytest.raises(bw.InvalidCertificate):
        solver.verify(evidence, x * y > 0)


def test_elimination_and_linearisation():
    b, c = bw.reals("b c")
    condition = bw.eliminate(bw.exists(x, x**2 + b * x + c == 0))
    assert bw.check(condition != (b**2 >= 4 * c)).verdict == "unsat"
    disc = [x**2 + y**2 <= 1, bw.between(-5, x, 5), bw.between(-5, y, 5)]
    faces = bw.linearize(disc).faces
    assert bw.check(disc, ~bw.all_of(faces)).verdict == "unsat"
    assert bw.check(faces, x > 2).verdict == "unsat"


def test_reading():
    solver = bw.parse(
        "variables x in [0, 9]; z in [0, 1]; maximize x + z; constraints x^2 <= 4; end"
    )
    assert [variable.name for variable in solver.variables] == ["x", "z"]
    assert solver.check().lower <= 3 <= solver.check().upper
    script = "(declare-const x Real)(assert (= (/ 1 x) 0))(assert (exists ((x Real)) (> x 5)))"
    assert bw.parse(script).check()[x] == 0
    with pytest.raises(bw.ReadError) as error:
        bw.parse("(declare-const speed Real)\n(assert (> sped 0))")
    assert (error.value.line, error.value.column) == (2, 12)
    with pytest.warns(UserWarning, match="bounds only"):
        bw.parse("variables p, q in [0, 1];")


def test_sympy_both_ways():
    s, t = sympy.symbols("x y", real=True)
    for theirs in [
        sympy.sin(s) ** 2 / t - sympy.Rational(1, 3) * sympy.sqrt(s) + sympy.pi,
        sympy.Piecewise((s, s > 0), (sympy.Max(s, t, 2), True)),
        (s < t) | ~sympy.Eq(sympy.exp(s), abs(t)),
    ]:
        assert bw.to_sympy(bw.from_sympy(theirs)) == theirs
    assert bw.check(bw.from_sympy(sympy.Eq(s, 0.1)))[x] == Fraction(1, 10)
    for foreign in [sympy.gamma(s), sympy.Function("sin")(s), sympy.I, sympy.oo]:
        with pytest.raises(ValueError):
            bw.from_sympy(foreign)


def test_enclosures_hold_exact_values():
    lower = numpy.random.default_rng(1).uniform(-3, 3, (50, 100))
    low, high = bw.enclose(x * x * y - x / 3, {y: (0.1, 0.1), x: (lower, lower + 1e-9)})
    assert low.shape == lower.shape and numpy.all(high - low < 1e-8)
    for a, b, end in zip(low.flat, high.flat, lower.flat, strict=True):
        point = Fraction(str(end))
        assert Fraction(a) <= point * point / 10 - point / 3 <= Fraction(b)
    assert numpy.isnan(bw.enclose(bw.log(x), {x: (-2, -1)})).all()
    for boxes in [{x: (0, 1)}, {x: (1, 0), y: (0, 1)}]:
        with pytest.raises(ValueError):
            bw.enclose(x + y, boxes)


def test_no_depth_overflows_the_stack():
    total, nested = sum(x for _ in range(100_000)), y
    for _ in range(100_000):
        nested = 1 - nested
    assert bw.check(total == 1, pickle.loads(pickle.dumps(nested)) == x)[y] == Fraction(1, 100_000)


def test_names_stay_text():
    odd = bw.real("<b>&")
    solver = bw.Solver(odd**2 == 4, bw.between(0, odd, 9))
    assert "<b>&  =  2" in repr(solver.check())
    for markup in [solver.check()._repr_html_(), solver.roots()._repr_html_(), solver.plot().svg]:
        assert "&lt;b&gt;&amp;" in markup


def test_ctrl_c_stops_a_search_and_the_solver_goes_on():
    solver = bw.Solver(x > 0)
    # The timer can only run if the search has released the interpreter's lock.
    threading.Timer(0.2, os.kill, [os.getpid(), signal.SIGINT]).start()
    with pytest.raises(KeyboardInterrupt):
        solver.check(pigeons(30))
    assert solver.check().verdict == "sat"
    assert solver.check(pigeons(30), timeout=0.05).verdict == "unknown"


def test_progress_is_reported_and_can_stop_the_search():
    def stop(lower, upper, boxes):
        raise StopIteration(lower <= upper)

    z = bw.reals(f"z{i}" for i in range(24))
    rugged = sum(bw.sin(7 * a * b) for i, a in enumerate(z) for b in z[:i])
    with pytest.raises(StopIteration, match="True"):
        bw.minimize(rugged, [bw.between(-3, a, 3) for a in z], progress=stop, timeout=60)


@pytest.mark.skipif(
    platform.machine() != "x86_64" or platform.libc_ver()[0] != "glibc", reason="sets MXCSR"
)
def test_a_host_that_flushes_subnormals():
    problem = [x == "1e-160", y == bw.exp(x) * x * x, y > 0]
    libm, saved = ctypes.CDLL("libm.so.6"), (ctypes.c_uint32 * 8)()
    libm.fegetenv(saved)
    flushing = (ctypes.c_uint32 * 8)(*saved)
    flushing[7] |= 0x8040
    libm.fesetenv(flushing)
    try:
        assert float("1e-160") ** 2 == 0
        verdict = bw.check(problem).verdict
        best = bw.maximize(x * x * "1e300" * "1e20", bw.between(0, x, "1e-160"))
    finally:
        libm.fesetenv(saved)
    assert verdict == "sat" and best.lower <= 1 <= best.upper
