"""How far the service life moves with our own assumptions. No circuit is solved again."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from circuits import wearout
from circuits._model import Findings, Infeasible
from circuits._model.arrays import only
from circuits._model.batch import Batch
from circuits._model.lives import Effect, LifeRange
from circuits.capacitors import Bank, shared_among_frequencies
from circuits.wearout import Weibull

from ._cans import WorkingBank
from ._hardware import Capacitors
from ._outcome import NEVER, Outcome
from ._stress import Ripple, Service
from ._timeline import timeline_of

Parts = Mapping[str, Weibull]  # the first failure of each kind of part
# The same bank at work, of another can and reporting to another outcome
Rework = Callable[[Capacitors, Outcome], WorkingBank]


class Design(NamedTuple):
    """As the chain has left it."""

    parts: Parts
    banks: Sequence[WorkingBank]  # those that wear out
    rework: Rework
    cycled: Sequence[str]  # the parts that are dies
    doubts: Mapping[str, float]  # of the parts with a tested law: the factor from their life to its bounds


class Assumption(NamedTuple):
    """`vary` gives the parts that it changes, with it at each of these `factors` times our own figure."""

    name: str
    factors: tuple[float, float]
    vary: Callable[[Design, float], Parts]
    remedy: str
    settled_by: str = ""  # the figure of a fitted law that takes its place


def _blank(outcome: Outcome) -> Outcome:
    return Outcome(outcome.line, outcome.service, Batch([Findings()]), temperatures=dict(outcome.temperatures))


def _at_rating(part: Capacitors, T_amb: float) -> WorkingBank:
    """One can as its maker tests it."""
    can, service = part.bank.can, Service(T_amb)
    spectrum = shared_among_frequencies(np.array([only(can.f_rated)]), np.array([only(can.I_rated) ** 2]))
    outcome = Outcome(timeline_of(service, 1), service, Batch([Findings()]))
    return WorkingBank(replace(part, bank=Bank(can)), [Ripple(can.V_R, can.V_R, spectrum)], 0.0, outcome)


def _with_can(part: Capacitors, **figures: float) -> Capacitors:
    return replace(part, bank=replace(part.bank, can=replace(part.bank.can, **figures)))  # type: ignore[arg-type]


def _true_to_rating(changed: Capacitors, part: Capacitors) -> Capacitors:
    """A can that is rated with its ripple flowing still lasts its rated hours there, whatever we assume of it."""
    can = part.bank.can
    if not only(can.rated_rise) or can.is_fitted("tested_B10"):
        return changed
    T_amb = only(can.T_rated - can.rated_rise)
    before = _at_rating(part, T_amb)
    hotter = only(_at_rating(changed, T_amb).hottest - before.hottest)
    changed = _with_can(changed, **{name: getattr(can, name) + hotter for name in ("T_rated", "T_max", "rated_rise")})
    drift = only(_at_rating(changed, T_amb).aged_life() / before.aged_life())
    return _with_can(changed, rated_ageing=can.rated_ageing * drift) if 0 < drift < math.inf else changed


def _reworked(design: Design, change: Callable[[Capacitors], Capacitors]) -> Parts:
    """Raises Infeasible where a can would then be too hot."""
    parts = {}
    for before in design.banks:
        part, outcome = _true_to_rating(change(before.part), before.part), _blank(before.outcome)
        bank = design.rework(part, outcome)
        T_hot, T_max = only(bank.hottest), only(bank.can.T_max)
        if T_hot == math.inf or (T_hot > T_max and not part.advisory):
            raise Infeasible(f"the {part.name} would pass its highest temperature")
        bank.report()
        parts[part.name] = outcome.wear[part.name].first_failure
    return parts


def _cooling(design: Design, factor: float) -> Parts:
    return _reworked(design, lambda part: _with_can(part, R_th=factor * part.bank.can.R_th))


def _doubling(design: Design, factor: float) -> Parts:
    return _reworked(design, lambda part: replace(part, B=factor * part.bank.can.doubling(part.life_law, part.B)))


def _longer(part: Weibull, factor: float) -> Weibull:
    return Weibull(part.shape, part.scale * factor)


def _voltage(design: Design, factor: float) -> Parts:
    """The credit, which multiplies the life, is raised to this power."""
    parts = {}
    for bank in design.banks:
        law, V_0 = (bank.part.life_law, bank.part.B), bank.can.reference[2]
        wear, at_rating = (bank.line.mean(1 / bank.can.life_at(bank.T_hot, V, *law)) for V in (bank.V, V_0))
        parts[bank.part.name] = _longer(design.parts[bank.part.name], only(at_rating / wear) ** (factor - 1))
    return parts


def _population(design: Design, share: float = 1.0, shape: float = 1.0) -> Parts:
    """Of cans that last as long by their law."""
    parts = {}
    for bank in design.banks:
        ours, failed, count = design.parts[bank.part.name], only(bank.can.failed_share), bank.part.bank.count
        life = ours.scale / wearout.weibull_through(1.0, failed, ours.shape, count).scale
        parts[bank.part.name] = wearout.weibull_through(life, 1 - (1 - failed) ** share, shape * ours.shape, count)
    return parts


def _scaled(design: Design, factor: float, names: Sequence[str]) -> Parts:
    return {name: _longer(design.parts[name], factor) for name in names if name in design.parts}


def _cycled(design: Design, factor: float, is_tested: bool) -> Parts:
    return _scaled(design, factor, [name for name in design.cycled if (name in design.doubts) == is_tested])


def _bounds(design: Design, side: float) -> Parts:
    return {name: _longer(design.parts[name], doubt**side) for name, doubt in design.doubts.items() if doubt > 1.000001}


# Each pair of factors is itself an assumption. docs/service-life.md gives the reasons.
ASSUMPTIONS = (
    Assumption(
        "how well a can sheds its heat", (0.75, 4 / 3), _cooling,
        "Measure a can's rise in the prototype, and give its R_th in a catalogue",
    ),
    Assumption(
        "how many kelvin double a can's life", (0.8, 1.2), _doubling,
        "Ask the can's maker for its life at your hot spot, and set B to match", "activation_energy",
    ),
    Assumption(
        "the credit for running a can below its rated voltage", (0.5, 1.25), _voltage,
        "Ask the can's maker for its life at your voltage, and give its voltage_exponent in a catalogue",
        "voltage_exponent",
    ),
    Assumption(
        "the share of cans that have failed by their rated hours", (1 / 3, 3.0),
        lambda design, factor: _population(design, share=factor),
        "Ask the can's maker for that share, and give it as failed_share in a catalogue", "tested_B10",
    ),
    Assumption(
        "how widely the cans' lives scatter", (0.6, 1.6), lambda design, factor: _population(design, shape=factor),
        "Ask the can's maker for its weibull_shape. Fewer and larger cans depend on it less", "weibull_shape",
    ),
    Assumption(
        "the scale of the power-cycling law", (1 / 3, 3.0),
        lambda design, factor: _cycled(design, factor, is_tested=False),
        "Set cycling_scale from your module's own power-cycling curve",
    ),
    Assumption(
        "how well the power-cycling test carries over to service", (1 / 3, 3.0),
        lambda design, factor: _cycled(design, factor, is_tested=True),
        "Check the junction's swing in the prototype, and test at cycles near it",
    ),
    Assumption("the life test's own uncertainty", (-1, 1), _bounds, "Test more units, or nearer the conditions of use"),
    Assumption(
        "the fan's life", (0.6, 1.5), lambda design, factor: _scaled(design, factor, ["fan"]),
        "Set fan_L10 and fan_T_rated to the maker's figures nearest your air, or plan to replace the fan",
    ),
)  # fmt: skip


def _B10(*parts: Weibull) -> float:
    return only(wearout.b_life(parts, 0.1))


def _ends(design: Design, assumption: Assumption) -> Iterator[Parts | Infeasible]:
    design = design._replace(banks=[bank for bank in design.banks if not bank.can.is_fitted(assumption.settled_by)])
    for factor in assumption.factors:
        try:
            yield assumption.vary(design, factor)
        except Infeasible as error:
            yield error


def _combined(design: Design, varied: Sequence[Sequence[Parts]], pick: Callable[..., float]) -> float:
    """Each part's B10 moves by the root of the summed squares of its logarithm's moves that way: `min` or `max`."""
    parts = []
    for name, ours in design.parts.items():
        moves = [pick([0.0, *(math.log(_B10(x[name]) / _B10(ours)) for x in ends if name in x)]) for ends in varied]
        parts.append(_longer(ours, math.exp(math.copysign(math.hypot(*moves), pick(-1, 1)))))
    return _B10(*parts)


def life_range(banks: Sequence[WorkingBank], rework: Rework, outcome: Outcome) -> LifeRange:
    """Of one design that is within its ratings."""
    parts, cap = {name: each.first_failure for name, each in outcome.wear.items()}, only(outcome.service.life_cap)
    wearing = [bank for bank in banks if bank.part.name in parts and _B10(parts[bank.part.name]) < NEVER / 100]
    doubts = {name: only(doubt) for name, (_, doubt) in outcome.tested.items()}
    lacking = dict.fromkeys(name for law, _ in outcome.tested.values() for name in law.lacking_doubts)
    design, ours = Design(parts, wearing, rework, outcome.cycled, doubts), _B10(*parts.values())
    varied, ranked = [], []
    with np.errstate(all="ignore"):
        for assumption in ASSUMPTIONS:
            ends = list(_ends(design, assumption))
            if not any(ends):
                continue
            varied.append([each for each in ends if not isinstance(each, Infeasible)])
            lives = [ours, *(_B10(*{**parts, **each}.values()) for each in varied[-1])]
            failure = next((str(each) for each in ends if isinstance(each, Infeasible)), "")
            low, high = 0.0 if failure else min(*lives, cap), min(max(lives), cap)
            effect = Effect(assumption.name, low, high, assumption.remedy, failure)
            ranked.append(((low / high, min(lives) / max(lives)), effect))
        effects = [effect for _, effect in sorted(ranked)]
        low = min(_combined(design, varied, min), cap, *(each.low for each in effects))
        high = max([min(_combined(design, varied, max), cap), *(each.high for each in effects)])
    return LifeRange(min(ours, cap), low, high, cap, effects, tuple(lacking))
