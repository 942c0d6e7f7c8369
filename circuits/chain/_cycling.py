"""Power cycling: how fast the swings of their junctions wear the dies out."""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from circuits import wearout
from circuits._model.arrays import Values

from ._cycling_laws import LAWS, Cycle, Law, law_of, sources_of
from ._dies import Junction, WorkingDies
from ._hardware import Rectifiers, Switches
from ._kernels import cycles
from ._outcome import NEVER, Outcome, Wear
from ._timeline import Timeline

FAR_FROM_LIMITING, SECOND_OPINION = 10, 2  # times the service life: by the law itself, and by SKiM63


def _part_of(junction: Junction, parts: Sequence[Switches | Rectifiers]) -> Switches | Rectifiers:
    return next(each for each in parts if junction.die.name in (each.name, _diode_of(each)))


def _chip(junction: Junction, part: Switches | Rectifiers) -> str:
    """In AN 21-001's terms. Assumptions: a silicon MOSFET lasts as an IGBT does, and GaN as SiC."""
    if isinstance(part, Rectifiers):
        return "rectifier"
    if part.device.material != "Si":
        return "sic"
    return "diode" if junction.die.is_diode else "igbt" if part.device.V_rated <= 1200 else "igbt-1700"


def _diode_of(part: Switches | Rectifiers) -> str | None:
    return part.diode_name if isinstance(part, Switches) and part.dies == "both" else None


class Damage(NamedTuple):
    """The share of a die's life that an hour takes, and the part of that from cycles within the law's tests.

    `at_worst` is the first, at the lower bound of a fitted law, and `by_skim63` the first by that law.
    """

    per_hour: Values
    tested: Values
    at_worst: Values
    by_skim63: Values


class Counted(NamedTuple):
    """Cycles, and how often each comes in an hour. `total` sums over them."""

    cycle: Cycle
    rate: Values
    total: Callable[..., Values]


def _period_cycles(junction: Junction, line: Timeline) -> Counted:
    """The swing in each period, of which half is taken as heating."""
    f = line.blend([1 / period for period in junction.periods])
    cycle = Cycle(junction.up + junction.down + 1e-9, junction.mean + (junction.up - junction.down) / 2, 0.5 / f)
    return Counted(cycle, 3600 * f, line.mean)


def _mission_cycles(junction: Junction, line: Timeline) -> Counted:
    """The mission's rainflow cycles, each from the trough of one period to the crest of another."""
    T, up, down = map(line.in_order, (junction.mean, junction.up, junction.down))
    hot, cold, t_on = cycles.rainflow(T, line.durations, int(T.argmin()))
    # A slow cycle that is smaller than the fast ones is one of them, and is counted there.
    crest, trough = T[hot], T[cold]
    slow = crest - trough
    cycle = Cycle(slow + np.minimum(up[hot] + down[cold], slow) + 1e-9, (crest + trough) / 2, t_on)
    return Counted(cycle, 3600 / line.seconds.sum(), np.sum)


def _damage(junction: Junction, chip: str, law: Law, outcome: Outcome) -> Damage:
    line, sums = outcome.line, []
    for count in (_period_cycles,) if line.steady else (_period_cycles, _mission_cycles):
        cycle, rate, total = count(junction, line)
        lasts = law.cycles(cycle, junction, chip)
        damage = rate / lasts
        whole, tested = total(damage), total(damage * law.is_tested(cycle, lasts))
        at_worst = total(damage * law.fitted.doubt_at(*cycle)) if law.fitted else whole
        sums.append(Damage(whole, tested, at_worst, total(rate / LAWS["skim63"].cycles(cycle, junction, chip))))
    return Damage(*(sum(each) / outcome.service.cycling_scale for each in zip(*sums, strict=True)))


class Doubt(NamedTuple):
    """For each design, the service life above which an extrapolation matters."""

    above: np.ndarray
    text: str


def _groups(dies: WorkingDies) -> dict[str, str]:
    """By each part's name, the group whose first failure it counts in. A group has one law, and so one shape."""
    groups = {x.name: "rectifier" if isinstance(x, Rectifiers) else "switches" for x in dies.parts}
    sources = {x.name: sources_of(x, dies.outcome.service) for x in dies.parts}
    mixed = {
        group for name, group in groups.items() for x in groups if groups[x] == group and sources[x] != sources[name]
    }
    groups |= {name: f"tested {name}" for name, group in groups.items() if group in mixed and any(sources[name])}
    rest = [x for x in dies.parts if groups[x.name] == "switches"]
    if "switches" in mixed and all(isinstance(x, Switches) and x.dies == "diode" for x in rest):
        groups |= {x.name: "diodes" for x in rest}
    return groups


def _first_failure(law: Law, rates: Sequence[tuple[int, Values]]) -> wearout.Weibull:
    """Among dies, by their quantity and their damage in an hour."""
    worst = reduce(np.maximum, (rate for _, rate in rates))
    like_the_worst = sum(quantity * (rate / worst) ** law.shape for quantity, rate in rates)
    return wearout.weibull_through(1 / worst, law.failed_share, law.shape, like_the_worst)


def wear_out(dies: WorkingDies) -> list[Doubt]:
    """Reports their wear. Below its tests AN 21-001 rises far more steeply than SKiM63, so that law is asked too."""
    outcome, groups, doubts = dies.outcome, _groups(dies), dict[str, np.ndarray]()
    laws = {groups[part.name]: law_of(part, outcome.service) for part in dies.parts}
    rates: dict[str, list[tuple[int, Values]]] = {}
    at_worst: dict[str, list[tuple[int, Values]]] = {}
    for each in dies.junctions:
        part = _part_of(each, dies.parts)
        chip, law = _chip(each, part), laws[groups[part.name]]
        own = _damage(each, chip, law, outcome)
        rate = np.maximum(own.per_hour, 1 / NEVER)
        rates.setdefault(groups[part.name], []).append((each.die.quantity, rate))
        at_worst.setdefault(groups[part.name], []).append((each.die.quantity, np.maximum(own.at_worst, rate)))
        doubted = 1 / np.maximum(FAR_FROM_LIMITING * rate, SECOND_OPINION * own.by_skim63)
        text = law.doubt
        doubts[text] = np.minimum(doubts.get(text, np.inf), np.where(own.tested < own.per_hour / 2, doubted, np.inf))
    outcome.found.report(life_switch=1 / reduce(np.maximum, (x for each in rates.values() for _, x in each)))
    outcome.wear |= {group: Wear(_first_failure(laws[group], each), dies.price) for group, each in rates.items()}
    outcome.cycled += rates
    for group, law in laws.items():
        if law.fitted and group in rates:
            lowest = _first_failure(law, at_worst[group])
            outcome.tested[group] = law.fitted, outcome.wear[group].first_failure.scale / lowest.scale
    return [Doubt(above, text) for text, above in doubts.items()]
