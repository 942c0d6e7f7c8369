"""Hold a response at a target by solving for a parameter, as a converter's control loop would.

A converter starts gently, at a small duty or phase or at a high frequency, and its output grows with the effort from
there until it peaks. Only that branch is a solution: past the peak a real loop runs away, and an LLC switches hard.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Generic, TypeVar

import numpy as np

from circuits._model import Disturbed, Infeasible
from circuits._model.quantity import format_quantity

from ._line import Line
from ._loop import LONGEST_STEP, MOST_STEPS, NOISE, TOLERANCE, Loop, Range

__all__ = ["Loop", "regulate"]

T = TypeVar("T")


class _Trials(Generic[T]):
    """The solutions so far. An error is the response's excess as a share of its target; NaN if there is none."""

    def __init__(
        self, loops: Sequence[Loop], solve: Callable[[dict[str, float]], tuple[Mapping[str, float], T]]
    ) -> None:
        self.loops, self.spans, self._solve = loops, [Range(loop) for loop in loops], solve
        self.scales = np.array([loop.at for loop in loops], float)
        self.responses: dict[tuple[float, ...], np.ndarray] = {}
        self.results: dict[tuple[float, ...], T] = {}  # only those near the targets: they may be large
        self.failure: Infeasible | ArithmeticError | None = None

    def errors(self, x: Sequence[float]) -> np.ndarray:
        if (key := tuple(x)) not in self.responses:
            self.responses[key] = np.full(len(key), np.nan)
            try:
                responses, result = self._solve(
                    {loop.parameter: each for loop, each in zip(self.loops, key, strict=True)}
                )
            except Disturbed:
                raise
            except (Infeasible, ArithmeticError) as error:
                self.failure = self.failure or error
                return self.responses[key]
            y = self.responses[key] = np.array([responses[loop.hold] for loop in self.loops], float)
            self.scales = np.where(self.scales == 0, np.abs(np.nan_to_num(y)), self.scales)  # for a target of zero
            if np.abs(self.errors(key)).max() <= NOISE:
                self.results[key] = result
        return np.asarray(
            (self.responses[key] - [loop.at for loop in self.loops]) / np.where(self.scales, self.scales, 1)
        )


def _alone(trials: _Trials[T], place: int, x: list[float], is_warm: bool) -> bool:
    """Move one parameter to its root, or as near as it comes. Says whether that is a root."""
    misses = []
    for span in trials.spans[place].sides(x[place]):
        line = Line(span, lambda value: float(trials.errors([*x[:place], value, *x[place + 1 :]])[place]), x[place])
        if (root := line.root(is_warm)) is not None:
            x[place] = line.value(root)
            return True
        misses += [(abs(line.points[line.nearest]), line.value(line.nearest))] if line.points else []
    x[place] = min(misses)[1] if misses else x[place]
    return False


def _together(trials: _Trials[T], x: list[float]) -> np.ndarray | None:
    """Broyden's method, from x and into it. At a root, it returns each error's slope against its own effort."""
    spans = trials.spans

    def values(u: np.ndarray) -> list[float]:
        return [span.value(each) for span, each in zip(spans, u.tolist(), strict=True)]

    u = np.array([span.effort(each) for span, each in zip(spans, x, strict=True)])
    error, steps = trials.errors(values(u)), np.diag(np.where(u < 0.5, 0.01, -0.01))
    slopes = np.column_stack([(trials.errors(values(u + step)) - error) / step.sum() for step in steps])
    least = math.inf
    for _ in range(2 * MOST_STEPS):
        if not np.isfinite(slopes).all():
            break
        if np.abs(error).max() < least:
            least, x[:] = np.abs(error).max(), values(u)
        if least <= TOLERANCE:
            return np.diag(slopes)
        step = np.linalg.lstsq(slopes, -error, rcond=None)[0]
        step = (u + step * min(1, LONGEST_STEP / (np.abs(step).max() or 1))).clip(0, 1) - u
        if step @ step < 1e-14:
            break
        u, before, error = u + step, error, trials.errors(values(u + step))
        slopes = slopes + np.outer(error - before - slopes @ step, step) / (step @ step)
    return None


def _out_of_reach(trials: _Trials[T], x: Sequence[float]) -> Infeasible | ArithmeticError:
    errors = np.abs(trials.errors(x))
    if trials.failure and np.isnan(errors).any():
        return trials.failure
    place = int(errors.argmax())
    loop, reached = trials.loops[place], float(trials.responses[tuple(x)][place])
    target, nearest = (format_quantity(each, loop.units[1]) for each in (loop.at, reached))
    low, high, value = (format_quantity(each, loop.units[0]) for each in (loop.low, loop.high, x[place]))
    others = " and ".join(f"{each.parameter} holds {each.hold}" for each in trials.loops if each is not loop)
    return Infeasible(
        f"{loop.parameter} from {low} to {high} cannot hold {loop.hold} at {target}{others and f' while {others}'}: "
        f"the nearest is {nearest}, with {loop.parameter} = {value}"
    )


def regulate(
    loops: Sequence[Loop],
    solve: Callable[[dict[str, float]], tuple[Mapping[str, float], T]],
    start: Mapping[str, float],
    is_warm: bool = False,
) -> tuple[dict[str, float], T]:
    """The parameters that hold all targets to 0.01 %, and the result that `solve` gave with them.

    `solve` takes the parameters, and returns the responses and any result. It may raise Infeasible. The search begins
    at `start`, which `is_warm` if it solves a like case. A target that is out of reach raises Infeasible.
    """
    trials, x = _Trials(loops, solve), [float(start.get(loop.parameter, math.nan)) for loop in loops]
    if len(loops) == 1:
        is_held = _alone(trials, 0, x, is_warm)
    else:
        x = [each if each in span else span.value(0.5) for span, each in zip(trials.spans, x, strict=True)]
        slopes = _together(trials, x)
        is_held = slopes is not None and bool((slopes > 0).all())
        for _ in range(2 * (not is_held)):  # each alone finds its branch
            each_held = [_alone(trials, place, x, False) for place in range(len(loops))]
            slopes = _together(trials, moved := list(x))
            if is_held := slopes is not None and all(held or slopes[i] > 0 for i, held in enumerate(each_held)):
                x = moved
                break
    if not is_held:
        raise _out_of_reach(trials, x)
    return {loop.parameter: each for loop, each in zip(loops, x, strict=True)}, trials.results[tuple(x)]
