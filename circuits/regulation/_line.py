"""One loop's root on the right branch."""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise

from ._loop import LONGEST_STEP, MOST_STEPS, NOISE, TOLERANCE, Range

GRID = 8  # steps in which a range is walked


def _interpolated(points: Mapping[float, float]) -> float:
    """Where the error is zero, by the inverse parabola through the three best points, or the line through two."""
    best = sorted(points.items(), key=lambda point: abs(point[1]))[:3]
    if len({e for _, e in best}) < len(best):
        return math.nan
    return sum(u * math.prod(other / (other - e) for v, other in best if v != u) for u, e in best)


class Line:
    """One loop's error against its effort, from 0 at the gentle end to 1, with the other parameters held."""

    def __init__(self, span: Range, error_at: Callable[[float], float], start: float) -> None:
        self.span, self._error_at, self.start = span, error_at, start
        self.points: dict[float, float] = {}
        self.past_peak = math.inf  # the effort from which on the branch is the wrong one

    def value(self, u: float) -> float:
        is_start = u == self.span.effort(self.start) and self.start in self.span
        return self.start if is_start else self.span.value(u)

    def error(self, u: float) -> float:
        if math.isfinite(error := self._error_at(self.value(u))):
            self.points[u] = error
        return error

    @property
    def nearest(self) -> float:
        return min((u for u in self.points if u <= self.past_peak), key=lambda u: abs(self.points[u]))

    def _slopes(self) -> set[bool]:
        """Whether it rises, between each point and the next."""
        return {after > before for (_, before), (_, after) in pairwise(sorted(self.points.items()))}

    def _between(self, a: float, b: float) -> float | None:
        """The root between two points whose errors differ in sign."""
        near = {u: self.points[u] for u in (a, b)}
        near |= self.points if len(self._slopes()) == 1 else {}
        for step in range(3 * MOST_STEPS):
            best = min(a, b, key=lambda u: abs(self.points[u]))
            if abs(self.points[best]) <= TOLERANCE or b - a < TOLERANCE / 10:
                break
            u = _interpolated(near)
            u = u if a < u < b and step % 4 < 3 else (a + b) / 2
            if math.isnan(error := self.error(u)) and math.isnan(error := self.error(u := (u + best) / 2)):
                break
            near[u], (a, b) = error, (u, b) if (error > 0) == (self.points[a] > 0) else (a, u)
        return best if abs(self.points[best]) <= NOISE else None

    def _second(self, u: float) -> float:
        """As if the output went with the duty, or against the frequency."""
        error, x = self.points[u], self.value(u)
        ratio = (
            (1 + error) ** (1 if self.span.is_frequency else -1) if error > -1 and self.span.loop.at and x else math.nan
        )
        step = self.span.effort(x * ratio) - u if math.isfinite(ratio) else -math.copysign(0.1, error)
        step = math.copysign(min(max(abs(step), 1e-3), LONGEST_STEP / 2), step)
        return u + step if 0 <= u + step <= 1 else u - step

    def _downhill(self, u: float) -> float | None:
        """Follow the slope from this start, while it keeps its sign."""
        if math.isnan(self.error(u)) or math.isnan(self.error(self._second(u))):
            return None
        for _ in range(MOST_STEPS):
            if abs(self.points[best := self.nearest]) <= TOLERANCE:
                return best
            if len(self._slopes()) > 1:
                return None
            for (a, before), (b, after) in pairwise(sorted(self.points.items())):
                if (before > 0) != (after > 0):
                    return self._between(a, b)
            onward = 1 if best == max(self.points) else -1
            line = dict(sorted(self.points.items())[::-onward][:2])
            steps = [onward * (_interpolated(each) - best) for each in (self.points, line)]
            step = next((each for each in steps if 0 < each <= LONGEST_STEP), LONGEST_STEP)
            u = min(max(best + onward * step, 0.0), 1.0)
            if u in self.points or math.isnan(self.error(u)):
                return None
        return None

    def _is_on_branch(self, root: float, is_warm: bool) -> bool:
        """An output may also fall all the way from the gentle end. A tank has lesser peaks from a third as fast."""
        if len(self._slopes()) > 1:
            return False
        if self._slopes() == {False}:
            return math.isfinite(self.error(0.0) + self.error(min(root, 1 / GRID) / 2)) and self._slopes() == {False}
        if self.span.is_frequency and not is_warm and self.value(0.0) >= 3 * self.value(root):
            return self.error(self.span.effort(3 * self.value(root))) < 0
        return True

    def _climb(self, a: float, top: float, b: float) -> float:
        """Toward the peak between a and b, until it is found or the output passes its target."""
        for _ in range(MOST_STEPS // 2):
            u = top + 0.382 * (b - top if b - top > top - a else a - top)
            if self.points[top] >= 0 or math.isnan(error := self.error(u)):
                break
            if error > self.points[top]:
                (a, b), top = (top, b) if u > top else (a, top), u
            else:
                a, b = (a, u) if u > top else (u, b)
        return top

    def _walk(self) -> float | None:
        """From the gentle end on, to the first place where the output rises through its target."""
        walked, falling = list[float](), None
        for u in sorted({*self.points, *(step / GRID for step in range(GRID + 1))}):
            if (walked and u - walked[-1] < 1e-3) or math.isnan(self.error(u)):
                continue
            walked.append(u)
            errors = [self.points[each] for each in walked[-3:]]
            if len(errors) == 3 and errors[0] < errors[1] > errors[2] and self.span.loop.at:
                top = self._climb(*walked[-3:])
                if errors[0] < 0 <= self.points[top]:
                    return self._between(max(v for v, e in self.points.items() if v < top and e < 0), top)
                if self.points[top] >= 0 or self.span.is_frequency:
                    self.past_peak = top
                    break
            elif len(errors) > 1 and errors[-2] < 0 <= errors[-1]:
                return self._between(*walked[-2:])
            elif len(errors) > 1 and errors[-2] >= 0 > errors[-1]:
                falling = falling or walked[-2:]
        return self._between(*falling) if falling else None

    def root(self, is_warm: bool) -> float | None:
        start = self.span.effort(self.start) if self.start in self.span else 0.5
        if abs(self.error(start)) <= TOLERANCE and is_warm:
            return start
        root = self._downhill(start)
        if root is None or not self._is_on_branch(root, is_warm):
            root = self._walk()
        return self.nearest if root is None and self.points and abs(self.points[self.nearest]) <= TOLERANCE else root
