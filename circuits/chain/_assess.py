"""The chain itself, for a batch of designs. One design is a batch of one."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

import numpy as np

from circuits import wearout
from circuits._model import HOURS_PER_YEAR, Findings, Panel
from circuits._model.arrays import Values, only, plain
from circuits._model.batch import Batch

from . import _air, _cans, _charts, _coils, _cycling, _resistors, _surges
from ._cans import WorkingBank
from ._cycling_laws import fitted_for
from ._dies import WorkingDies
from ._hardware import Capacitors, Hardware
from ._outcome import Outcome
from ._range import life_range
from ._review import review
from ._stress import Report, Service, Stress, stresses_on
from ._timeline import Timeline, timeline_of

TRUSTED_LIFE = 15 * HOURS_PER_YEAR


def _temperatures(outcome: Outcome) -> dict[str, Values]:
    """Of one design: by step, or a number where there is one step."""
    return {name: plain(T.squeeze()) for name, T in outcome.temperatures.items()}


def _history(line: Timeline, temperatures: Mapping[str, np.ndarray]) -> tuple[np.ndarray, dict[str, Values]]:
    """Of one design, through the whole profile: each step's seconds, and the temperatures."""
    seconds = np.tile(line.durations, line.repeats)
    return seconds, {name: plain(line.unfolded(T)) for name, T in temperatures.items()}


def _mission_chart(line: Timeline, temperatures: Mapping[str, np.ndarray]) -> list[Panel]:
    seconds, T = _history(line, temperatures)
    return _charts.mission_chart(np.cumsum(seconds) / 3600, T)


def _bank(hardware: Hardware, stresses: Sequence[Stress], part: Capacitors, outcome: Outcome) -> WorkingBank:
    line, cooling = outcome.line, hardware.cooling
    sink_rise = outcome.temperatures.get(cooling.name, line.ambient) - line.ambient if cooling else 0.0
    return WorkingBank(part, stresses_on(part.name, stresses), sink_rise, outcome)


def _heat(
    hardware: Hardware, stresses: Sequence[Stress], outcome: Outcome
) -> tuple[list[WorkingBank], WorkingDies | None]:
    """Losses, temperatures and ratings. The heatsink warms the capacitors, and nothing warms it back."""
    line, found = outcome.line, outcome.found
    for part in hardware.capacitors:
        _cans.check_voltage(part, stresses_on(part.name, stresses), outcome)
    outcome.temperatures["ambient"] = line.ambient
    dies = WorkingDies(hardware, stresses, outcome) if hardware.semiconductors else None
    if dies:
        _air.check_pieces(hardware, dies)
        dies.check_ratings()
    banks = [_bank(hardware, stresses, part, outcome) for part in hardware.capacitors]
    coils = [_coils.work(part, stresses, outcome) for part in hardware.coils]
    p_out = np.maximum(line.average([stress.p_out for stress in stresses]), 0.0)
    outcome.losses["circuit"] = line.average([stress.p_circuit for stress in stresses])
    loss = sum(outcome.losses.values())
    found.report(p_loss=loss, p_in=p_out + loss, p_out=p_out, efficiency=p_out / np.maximum(p_out + loss, 1e-300))
    _resistors.brake(hardware.brake, stresses, outcome)
    found.report(T_choke=np.max(coils or line.ambient, axis=0))
    if banks:
        found.report(T_hot=np.max([bank.hottest for bank in banks], axis=0))
    if found.whole and outcome.service.profile:
        found.whole.charts["mission"] = partial(_mission_chart, line, dict(outcome.temperatures))
    for bank in banks:
        bank.check_ratings()
    if event := stresses[0].event:
        _surges.check_ratings(hardware, dies.junctions if dies else [], event, outcome)
    found.report(voltage_stress=found.stress["V"], current_stress=found.stress["A"])
    return banks, dies


def _wear(
    banks: Sequence[WorkingBank], dies: WorkingDies | None, hardware: Hardware, outcome: Outcome
) -> list[_cycling.Doubt]:
    """Each part's life and failure rate. Returns _cycling.wear_out's."""
    found = outcome.found
    if banks:
        life = np.min([bank.life() for bank in banks], axis=0)
        found.report(life=life)
        found.warn(
            life > TRUSTED_LIFE,
            "The capacitors' life is past the 15 years that makers stand behind. Use it to rank designs.",
        )
    for bank in banks:
        bank.report()
    if dies:
        dies.report()
    doubts = _cycling.wear_out(dies) if dies else []
    _air.wear_fans(hardware, outcome)
    return doubts


def _failure_rate(outcome: Outcome) -> None:
    if laws := outcome.service.rate_laws:
        T = _temperatures(outcome)
        outcome.rates = {
            name: (quantity, outcome.line.mean(np.reshape(law(T), (-1, 1)))) for name, (quantity, law) in laws.items()
        }
    total = sum(quantity * rate for quantity, rate in outcome.rates.values())
    outcome.found.report(failure_rate=total, mtbf=1e6 / total)
    if outcome.found.whole:
        outcome.found.whole.charts["rate-by-part"] = partial(_charts.rate_chart, outcome.rates)


def _ownership(hardware: Hardware, stresses: Sequence[Stress], outcome: Outcome) -> None:
    """Nothing is discounted, and a replacement costs its parts alone."""
    line, service, responses = outcome.line, outcome.service, outcome.found.responses
    fans = _air.fan_power(hardware)
    watts = responses["p_loss"] + fans + line.average([stress.p_downstream for stress in stresses])
    watts = watts + responses.get("p_brake", 0.0)
    hours = service.years * HOURS_PER_YEAR
    replacements = sum(each.price * wearout.renewals(each.first_failure, hours) for each in outcome.wear.values())
    energy = watts / 1000 * hours * service.energy_price
    outcome.found.report(cost_of_ownership=responses["cost"] + energy + replacements)


def _service_life(outcome: Outcome) -> None:
    parts, life_cap = {name: each.first_failure for name, each in outcome.wear.items()}, outcome.service.life_cap
    B10 = wearout.b_life(parts.values(), 0.1) if parts else life_cap
    outcome.found.report(service_life=np.minimum(B10, life_cap))
    if whole := outcome.found.whole:
        whole.part_lives = {name: only(wearout.b_life([part], 0.1)) for name, part in parts.items()}
        whole.life_is_capped = only(life_cap) <= only(B10)
        whole.charts["wear-out"] = partial(_charts.wear_chart, parts, only(B10), only(life_cap))


def _check_laws(hardware: Hardware, service: Service, found: Batch) -> None:
    of_cans = (part.bank.can.fitted for part in hardware.capacitors)
    of_dies = (fitted_for(part, service) for part in hardware.semiconductors)
    if faults := [law.fault for law in (*of_cans, *of_dies) if law and law.fault]:
        found.refuse(True, lambda: faults[0])


def follow(hardware: Hardware, stress_at: Callable[..., Stress], service: Service, found: Batch) -> Outcome:
    """For designs that have their cost. One that is beyond a rating ends once it has its temperatures."""
    outcome, stresses = Outcome(timeline_of(service, found.size), service, found), []
    _check_laws(hardware, service, found)
    for point in outcome.line.points:
        if not found.live.any():
            return outcome
        stresses.append(stress_at(point.load, point.speed, *point.settings))
    with np.errstate(all="ignore"):
        banks, dies = _heat(hardware, stresses, outcome)
        if whole := found.whole:
            whole.review = partial(review, hardware, stresses, dies.junctions if dies else [], outcome)
        found.stop(found.overstressed)
        if found.live.any():
            doubts = _wear(banks, dies, hardware, outcome)
            _failure_rate(outcome)
            _ownership(hardware, stresses, outcome)
            _service_life(outcome)
            if (whole := found.whole) and outcome.wear:
                whole.life_range = cache(partial(life_range, banks, partial(_bank, hardware, stresses), outcome))
            for doubt in doubts:  # where an error in it could change the service life
                found.warn(found.responses["service_life"] > doubt.above, doubt.text)
    return outcome


def buy(hardware: Hardware, found: Findings) -> float:
    """Unless the model has. Returns the cost."""
    if not found.bill:
        found.buy(*hardware.bill)
    found.responses["volume"] = hardware.volume
    return found.responses["cost"]


def examine(hardware: Hardware, stress_at: Callable[..., Stress], service: Service, found: Findings) -> Report:
    """As `assess`, for a converter that has more to say about its parts."""
    batch = Batch([found], "whole")
    batch.report(cost=buy(hardware, found))
    outcome = follow(hardware, stress_at, service, batch)
    batch.hand_out()
    if batch.errors:
        raise batch.errors.pop(0)  # or its traceback would hold it, and the solutions with it
    losses = {name: only(watts) for name, watts in outcome.losses.items()}
    rates = {name: only(rate) for name, (_, rate) in outcome.rates.items()}
    return Report(*_history(outcome.line, outcome.temperatures), losses, rates)


def assess(
    hardware: Hardware, stress_at: Callable[..., Stress], service: Service, found: Findings | None = None
) -> Findings:
    """Add to `found` all that follows from `stress_at(load, speed)`, which are both 1 without a profile.

    The values of a profile's further `columns` follow as arguments. A part beyond a rating is listed in `overstress`,
    and then no life is found. Thermal runaway raises Infeasible.
    """
    found = found or Findings()
    examine(hardware, stress_at, service, found)
    return found
