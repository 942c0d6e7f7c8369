"""Which corner sets each of a design's ratings, and its life."""

import math
from typing import NamedTuple

import circuits

MOST_NAMED, NOTABLE = 5, 0.25  # ratings for each corner; and the share of a rating below which it is not worth naming


class Reached(NamedTuple):
    """A rating at its worst. `corner` is empty for the nominal point."""

    what: str
    value: float
    limit: float
    unit: str
    corner: str

    @property
    def share(self) -> float:
        return self.value / self.limit if self.limit > 0 else 1.0


def ratings_of(run: circuits.Run) -> list[Reached]:
    """The tightest first."""
    worst: dict[str, Reached] = {}
    for corner, each in {"": run, **run.corners}.items():
        for what, value, limit, unit in {rating[0]: rating for rating in each.review().ratings}.values():
            if what not in worst or value > worst[what].value + 1e-6 * abs(value):
                name = what.removeprefix("the ").partition(" (against")[0]
                worst[what] = Reached(name, value, limit, unit, corner)
    return sorted(worst.values(), key=lambda each: -each.share)


def set_by_corners(run: circuits.Run) -> list[str]:
    """A sentence for each corner that some rating is nearest to. A run that is not ok has not reached all ratings."""
    is_whole = run.corners and run.status == "ok"
    lines, ratings = [], [each for each in ratings_of(run) if each.share >= NOTABLE] if is_whole else []
    for corner in dict.fromkeys(each.corner for each in ratings):
        alike: dict[str, list[str]] = {}
        for each in (each for each in ratings if each.corner == corner):
            alike.setdefault(
                f"{float(f'{each.value:.3g}'):g} of {float(f'{each.limit:.3g}'):g} {each.unit}", []
            ).append(each.what)
        named = [f"the {names[0]} ({figures})" for figures, names in alike.items()]
        named[MOST_NAMED:] = [f"{len(named) - MOST_NAMED} more"] * (len(named) > MOST_NAMED)
        listed = f"{', '.join(named[:-1])} and {named[-1]}" if named[1:] else named[0]
        lines.append(f"{f'The corner {corner}' if corner else 'The nominal point'} sets {listed}.")
    return lines


def shortest_lived(run: circuits.Run) -> tuple[str, circuits.Run]:
    """The corner's name, which is empty for the nominal point, and its run."""
    return min({"": run, **run.corners}.items(), key=lambda each: min(each[1].part_lives.values(), default=math.inf))


def life_limit(run: circuits.Run) -> list[str]:
    corner, worst = shortest_lived(run)
    if not (text := worst.life_limit):
        return []
    return [text.replace(". B10", f", and is shortest at {corner}. B10", 1) if corner else text]
