"""The range of a service life, and lives in words."""

from collections.abc import Sequence
from typing import NamedTuple

HOURS_PER_YEAR = 8760


def duration(hours: float) -> str:
    years = hours / HOURS_PER_YEAR
    return "over 100 years" if years > 100 else f"{years:.3g} years" if years >= 0.1 else f"{hours:.3g} h"


def _span(low: float, high: float) -> str:
    """To two digits, which is more than they deserve, or to three where two do not tell them apart."""
    unit, hours = ("years", HOURS_PER_YEAR) if high >= HOURS_PER_YEAR else ("h", 1)
    digits = 2 + (f"{low / hours:.2g}" == f"{high / hours:.2g}")
    return " to ".join(f"{float(f'{each / hours:.{digits}g}'):,g}" for each in (low, high)) + f" {unit}"


class Effect(NamedTuple):
    """The service life in hours with one assumption at its ends, and what the user can do to settle it.

    Where one end makes the design infeasible, `failure` says why, and `low` is 0.
    """

    assumption: str
    low: float
    high: float
    remedy: str
    failure: str


class LifeRange(NamedTuple):
    """In hours, and at most `life_cap`. `effects` holds each assumption alone, the one that matters most first.

    `lacking` names the doubts of a tested law that were not given, and so are not in the range.
    """

    service_life: float
    low: float
    high: float
    life_cap: float
    effects: Sequence[Effect]
    lacking: Sequence[str] = ()

    def describe(self, where: str = "") -> str:
        """`where` is the name of the corner that it is for."""
        if not self.lacking:
            return self._sentences(where)
        return (
            f"{self._sentences(where)} This leaves out the life test's own uncertainty, which may be far larger: "
            f"give {', '.join(self.lacking)}, as `ripplelife life` prints."
        )

    def _sentences(self, where: str) -> str:
        life = f"the service life at {where}" if where else "the service life"
        if self.low > 0.95 * self.high or not self.effects:
            about = f"at about {duration(self.service_life)}".replace("at about over", "over")
            return f"Over the range of our own assumptions, {life} stays {about}."
        first, capped = self.effects[0], " (life_cap)" * (self.high >= self.life_cap)
        if first.failure:
            alone = f": at its worst {first.failure}, and the design is infeasible"
        else:
            alone = f", which alone gives {_span(first.low, first.high)}" * (first.low <= 0.95 * first.high)
        return (
            f"Over the range of our own assumptions, {life} is {_span(self.low, self.high)}{capped}. "
            f"What matters most is {first.assumption}{alone}. {first.remedy}."
        )
