"""A traced signal within one step: the parabola through its start, middle and end."""

import numpy as np

from circuits._model.jit import inlined

SIMPSON = (1 / 6, 4 / 6, 1 / 6)
GAUSS = (0.5 - 12**-0.5, 0.5 + 12**-0.5)  # two places of equal weight, as exact as Simpson's three
Parabola = tuple[float, float, float]  # a, b, c of a + b u + c u², for u from 0 to 1


@inlined
def through(start: float, middle: float, end: float) -> Parabola:
    return start, 4 * middle - 3 * start - end, 2 * (start + end) - 4 * middle


@inlined
def signal(samples: np.ndarray, row: int, channel: int) -> Parabola:
    at = np.uintp(row)  # an unsigned index is never wrapped
    return through(samples[at, 0, channel], samples[at, 1, channel], samples[at, 2, channel])


@inlined
def value(p: Parabola, u: float) -> float:
    a, b, c = p
    return a + u * (b + u * c)


@inlined
def area(p: Parabola, u: float) -> float:
    """The integral from 0 to u."""
    a, b, c = p
    return u * (a + u * (b / 2 + u * (c / 3)))


@inlined
def mean(p: Parabola) -> float:
    return area(p, 1.0)


@inlined
def mean_product(p: Parabola, q: Parabola) -> float:
    (a, b, c), (d, e, f) = p, q
    return a * d + (a * e + b * d) / 2 + (a * f + b * e + c * d) / 3 + (b * f + c * e) / 4 + c * f / 5


@inlined
def mean_square(p: Parabola) -> float:
    a, b, c = p
    return a * a + a * b + (b * b + 2 * a * c) / 3 + b * c / 2 + c * c / 5


@inlined
def widened(lowest: float, highest: float, p: Parabola) -> tuple[float, float]:
    """These extremes, taking in the parabola's."""
    a, b, c = p
    vertex = a - b * b / (4 * c) if b * c < 0 and abs(b) < 2 * abs(c) else a
    return min(lowest, a, a + b + c, vertex), max(highest, a, a + b + c, vertex)
