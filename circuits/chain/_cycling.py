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

    `at_worst` is the first, at the lower bound of a fitted law.
    """

    per_hour: Values
    tested: Values
    at_worst: Values


def _summed(total: Callable[..., Values], rate: Values, cycle: Cycle, cycles: Values, law: Law) -> Damage:
    damage, doubt = rate / cycles, law.fitted.doubt_at(*cycle) if law.fitted else 1.0
    return Damage(total(damage), total(damage * law.is_tested(cycle, cycles)), total(damage * doubt))


def _period_damage(junction: Junction, chip: str, law: Law, line: Timeline) -> Damage:
    """From the swing in each period, of which half is taken as heating."""
    f = line.blend([1 / period for period in junction.periods])
    cycle = Cycle(junction.up + junction.down + 1e-9, junction.mean + (junction.up - junction.down) / 2, 0.5 / f)
    return _summed(line.mean, 3600 * f, cycle, law.cycles(cycle, junction, chip), law)


def _mission_damage(junction: Junction, chip: str, law: Law, line: Timeline) -> Damage:
    """From the mission's rainflow cycles, each from the trough of one period to the crest of another."""
    if line.steady:
        return Damage(0.0, 0.0, 0.0)
    T, up, down = junction.mean[:, 0], junction.up[:, 0], junction.down[:, 0]
    hot, cold, t_on = cycles.rainflow(T, line.seconds, int(T.argmin()))
    # A slow cycle that is smaller than the fast ones is one of them, and is counted there.
    slow = T[hot] - T[cold]
    cycle = Cycle(slow + np.minimum(up[hot] + down[cold], slow) + 1e-9, (T[hot] + T[cold]) / 2, t_on)
    return _summed(np.sum, 3600 / line.seconds.sum(), cycle, law.cycles(cycle, junction, chip), law)


def _damage(junction: Junction, chip: str, law: Law, outcome: Outcome) -> Damage:
    fast, slow = (each(junction, chip, law, outcome.line) for each in (_period_damage, _mission_damage))
    scale = outcome.service.cycling_scale
    return Damage(*((a + b) / scale for a, b in zip(fast, slow, strict=True)))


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
        own, other = (_damage(each, chip, asked, outcome) for asked in (law, LAWS["skim63"]))
        rate = np.maximum(own.per_hour, 1 / NEVER)
        rates.setdefault(groups[part.name], []).append((each.die.quantity, rate))
        at_worst.setdefault(groups[part.name], []).append((each.die.quantity, np.maximum(own.at_worst, rate)))
        doubted = 1 / np.maximum(FAR_FROM_LIMITING * rate, SECOND_OPINION * other.per_hour)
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
