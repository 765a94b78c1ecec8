"""Enclosures over many boxes at once. NumPy is imported only when they are asked for."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING

from ._expr import Expr, Operand, flatten, number, variables
from ._native import Workspace

if TYPE_CHECKING:
    import numpy
    from numpy.typing import ArrayLike, NDArray

    Array = NDArray[numpy.float64]


def enclose(
    expression: Operand, boxes: Mapping[Expr, tuple[ArrayLike, ArrayLike]]
) -> tuple[Array, Array]:
    """Proved lower and upper bounds on an expression in each of many boxes.

    `boxes` gives each variable its lower and its upper ends, as arrays that broadcast together.
    The results have that shape. Both are NaN where the expression has no value in the box.
    """
    import numpy

    order = variables(boxes)
    if not order:
        raise ValueError("give the bounds of at least one variable")
    given = [
        numpy.asarray(end, numpy.float64) for low, high in boxes.values() for end in (low, high)
    ]
    ends = numpy.stack(numpy.broadcast_arrays(*given), axis=-1)
    lower, upper = ends[..., 0::2], ends[..., 1::2]
    if not numpy.all((lower <= upper) & (lower < numpy.inf) & (upper > -numpy.inf)):
        raise ValueError("each lower end must be a number that is at most its upper end")
    _widen(lower, upper)
    data = Workspace().enclose(flatten([number(expression)]), flatten(order), ends.tobytes())
    found = numpy.frombuffer(data, numpy.float64).reshape(*ends.shape[:-1], 2).copy()
    _widen(found[..., 0:1], found[..., 1:2])
    return found[..., 0], found[..., 1]


def _widen(lower: Array, upper: Array) -> None:
    """Makes ends hold both as doubles and as the decimals that they print as.

    The two are the same for a small multiple of 1/1024, which has at most 15 digits.
    """
    import numpy

    with numpy.errstate(all="ignore"):
        for ends, direction in ((lower, -numpy.inf), (upper, numpy.inf)):
            short = numpy.rint(ends * 1024) / 1024
            # Comparing bits is right even if the host reads subnormal numbers as zero.
            is_short = (short.view(numpy.int64) == ends.view(numpy.int64)) & (abs(ends) < 65536)
            numpy.copyto(ends, numpy.nextafter(ends, direction), where=~is_short)
