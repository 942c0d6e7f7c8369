"""A control loop, and its parameter's range as an effort from 0 to 1."""

import math
import re
from dataclasses import dataclass, replace

TOLERANCE, NOISE = 1e-4, 5e-3  # of the target: what is aimed at, and what passes where a solver's noise is in the way
LONGEST_STEP, MOST_STEPS = 0.3, 12  # a step is a share of the range
_FREQUENCY = re.compile(r"f(_.*|s|sw|n|0|x|c|pwm|clk|op)?|.*freq.*|omega.*|w_?sw?", re.I)


@dataclass(frozen=True)
class Loop:
    """Set `parameter`, from `low` to `high`, so that the response `hold` is `at` this value.

    `gentle` is the end of the range, "low" or "high", from which the output rises. Unset, it is the high end of a
    frequency, and else the value nearest to zero. `units` are the parameter's and the response's.
    """

    parameter: str
    hold: str
    at: float
    low: float
    high: float
    gentle: str | None = None
    units: tuple[str, str] = ("", "")

    def __post_init__(self) -> None:
        if not (math.isfinite(self.at) and -math.inf < self.low < self.high < math.inf):
            raise ValueError(f"{self.parameter}: at, low and high must be finite numbers, with low below high.")
        if self.gentle not in (None, "low", "high"):
            raise ValueError(f'{self.parameter}: gentle must be "low" or "high".')


class Range:
    """The effort is 0 at the gentle end. A frequency is spaced by its logarithm."""

    def __init__(self, loop: Loop) -> None:
        self.loop, self.low, self.high, unit = loop, loop.low, loop.high, loop.units[0]
        self.is_frequency = loop.low > 0 and (unit == "Hz" if unit else bool(_FREQUENCY.fullmatch(loop.parameter)))
        from_high = loop.gentle == "high" if loop.gentle else self.is_frequency or loop.high <= 0
        self._first, self._last = (loop.high, loop.low) if from_high else (loop.low, loop.high)

    def __contains__(self, value: float) -> bool:
        return self.low <= value <= self.high

    def value(self, effort: float) -> float:
        first, last = self._first, self._last
        value = first * (last / first) ** effort if self.is_frequency else first + (last - first) * effort
        return min(max(value, self.low), self.high)

    def effort(self, value: float) -> float:
        first, last, value = self._first, self._last, min(max(value, self.low), self.high)
        if self.is_frequency:
            return math.log(value / first) / math.log(last / first)
        return (value - first) / (last - first)

    def sides(self, start: float) -> list["Range"]:
        """A range across zero has a branch on each side. That of the start comes first."""
        if self.loop.gentle or not self.low < 0 < self.high:
            return [self]
        above, below = Range(replace(self.loop, low=0.0)), Range(replace(self.loop, high=0.0))
        return [below, above] if start < 0 else [above, below]
