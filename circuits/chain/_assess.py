"""The chain itself."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np

from circuits import wearout
from circuits._arrays import least, most
from circuits._model import HOURS_PER_YEAR, Findings, Panel
from circuits.thermal import Fan

from . import _cans, _coils
from ._dies import WorkingDies
from ._hardware import Hardware
from ._outcome import Outcome, Wear
from ._review import review
from ._stress import Report, Service, Stress, stresses_on
from ._timeline import timeline_of

FAN_SHAPE = 1.1  # Weibull; it gives the mean life of 7 × L10 that Jamicon states for its fans
TRUSTED_LIFE = 15 * HOURS_PER_YEAR


def _wear_fans(fan: Fan, quantity: Any, outcome: Outcome) -> None:
    """They run all the time, in the ambient air."""
    line = outcome.line
    life = 1 / line.mean(1 / wearout.fan_life(line.plain(line.ambient), fan.L10, fan.T_rated))
    outcome.found.responses["life_fan"] = life
    outcome.wear["fan"] = Wear(wearout.weibull_through(life, 0.1, FAN_SHAPE, quantity), quantity * fan.price)


def _wear_chart(wear: Mapping[str, Wear], B10: float, life_cap: float) -> list[Panel]:
    hours = np.linspace(0, min(2 * B10, 4 / 3 * life_cap), 200)
    groups = {name: [each.first_failure] for name, each in wear.items()}
    groups = {"converter": [each.first_failure for each in wear.values()]} | groups
    series = {
        name: (hours / HOURS_PER_YEAR, 100 * wearout.unreliability(parts, hours)) for name, parts in groups.items()
    }
    return [Panel("Years", "Worn out [%]", series, y_mark=10.0)]


def temperature_panel(hour: np.ndarray, temperatures: Mapping[str, Any]) -> Panel:
    """Temperatures at the end of each step of a mission; over a month or more, each day's peak."""
    every = {name: np.broadcast_to(T, hour.shape) for name, T in temperatures.items()}
    if hour[-1] >= 24 * 30:
        days, starts = np.unique((hour - 1e-6) // 24, return_index=True)
        peaks = {name: (days + 1, np.maximum.reduceat(T, starts)) for name, T in every.items()}
        return Panel("Day", "Daily peak [°C]", peaks)
    unit, t = ("h", hour) if hour[-1] > 0.5 else ("s", 3600 * hour)
    repeating = {name: (np.append(0, t), np.append(T[-1], T)) for name, T in every.items()}
    return Panel(f"Time [{unit}]", "Temperature [°C]", repeating)


def total_rate(found: Findings, parts: Mapping[str, tuple[int, float]]) -> float:
    """The sum over (quantity, rate of one) by part, with its chart."""

    def chart() -> list[Panel]:
        used = {f"{quantity} × {name}": rate for name, (quantity, rate) in parts.items() if quantity and rate}
        return [Panel("", "Failure rate of one part [per 10⁶ h]", {"": (list(used), list(used.values()))}, "bar", True)]

    found.charts["rate-by-part"] = chart
    return sum(quantity * rate for quantity, rate in parts.values())


def service_life(outcome: Outcome) -> Any:
    """Reports it, and returns it without its cap."""
    wear, life_cap = outcome.wear, outcome.service.life_cap
    B10 = wearout.b_life([each.first_failure for each in wear.values()], 0.1) if wear else life_cap
    outcome.found.responses["service_life"] = least(B10, life_cap)
    return B10


def _explain_life(B10: float, outcome: Outcome) -> None:
    wear, life_cap, found = outcome.wear, outcome.service.life_cap, outcome.found
    found.part_lives = {name: float(wearout.b_life([part], 0.1)) for name, (part, _) in wear.items()}
    found.life_is_capped = life_cap <= B10
    found.charts["wear-out"] = lambda: _wear_chart(wear, B10, life_cap)


def _ownership(watts: Any, outcome: Outcome) -> Any:
    """Nothing is discounted, and a replacement costs its parts alone."""
    hours = outcome.service.years * HOURS_PER_YEAR
    replacements = sum(each.price * wearout.renewals(each.first_failure, hours) for each in outcome.wear.values())
    return outcome.found.responses["cost"] + watts / 1000 * hours * outcome.service.energy_price + replacements


def _plain_temperatures(outcome: Outcome) -> dict[str, Any]:
    return {name: outcome.line.plain(np.atleast_1d(T)) for name, T in outcome.temperatures.items()}


def buy(hardware: Hardware, found: Findings) -> None:
    if not found.bill:
        found.buy(*hardware.bill)
    found.responses["volume"] = hardware.volume


def follow(hardware: Hardware, stresses: Sequence[Stress], outcome: Outcome) -> None:
    """All but the service life. For converters side by side, the hardware and the one stress hold arrays over them."""
    line, found, cooling = outcome.line, outcome.found, hardware.cooling
    for part in hardware.capacitors:
        _cans.check_voltage(part, stresses_on(part.name, stresses), outcome)

    # Loss and heat. The heatsink warms the capacitors, and nothing warms it back.
    outcome.temperatures["ambient"] = line.ambient
    dies = WorkingDies(hardware, stresses, outcome) if hardware.semiconductors else None
    if dies:
        dies.check_ratings()
    sink_rise = outcome.temperatures.get(cooling.name, line.ambient) - line.ambient if cooling else 0.0
    banks = [
        _cans.WorkingBank(part, stresses_on(part.name, stresses), sink_rise, outcome) for part in hardware.capacitors
    ]
    coils = [_coils.work(part, stresses_on(part.name, stresses), outcome) for part in hardware.coils]
    p_out = most(line.mean(line.blend([stress.p_out for stress in stresses])), 0.0)
    outcome.losses["circuit"] = line.mean(line.blend([stress.p_circuit for stress in stresses]))
    loss = sum(outcome.losses.values())
    found.responses["p_loss"] = loss
    found.responses["efficiency"] = p_out / most(p_out + loss, 1e-300)
    found.responses["T_choke"] = most(*coils) if coils else line.peak(line.ambient)
    if outcome.service.profile:
        temperatures = outcome.temperatures
        found.charts["mission"] = lambda: [temperature_panel(np.cumsum(line.seconds) / 3600, temperatures)]
    if banks:
        found.responses["T_hot"] = most(*[bank.hottest for bank in banks])
    for bank in banks:
        bank.check_ratings()
    if found.overstress:
        return

    # Wear and ageing
    if banks:
        life = found.responses["life"] = least(*[bank.life() for bank in banks])
        outcome.found.warn(
            life > TRUSTED_LIFE, "The life is past the 15 years that makers stand behind. Use it to rank designs."
        )
    for bank in banks:
        bank.report()
    if dies:
        dies.report()
    if cooling and cooling.fan:
        _wear_fans(cooling.fan, cooling.quantity, outcome)
        loss = loss + cooling.quantity * cooling.fan.power
    if outcome.service.rate_laws:
        laws = outcome.service.rate_laws.items()
        outcome.rates = {
            name: (each.quantity, line.mean(each.law(_plain_temperatures(outcome)))) for name, each in laws
        }
    found.report_rate(total_rate(found, outcome.rates))
    wasted = loss + line.mean(line.blend([stress.p_downstream for stress in stresses]))
    found.responses["cost_of_ownership"] = _ownership(wasted, outcome)


def examine(hardware: Hardware, stress_at: Callable[..., Stress], service: Service, found: Findings) -> Report:
    """As `assess`, for a converter that has more to say about its parts."""
    outcome = Outcome(line := timeline_of(service), service, found)
    buy(hardware, found)
    stresses = [stress_at(point.load, point.speed, *point.settings) for point in line.points]
    follow(hardware, stresses, outcome)
    found.review = partial(review, hardware, stresses, outcome)
    if not found.overstress:
        _explain_life(service_life(outcome), outcome)
    rates = {name: rate for name, (_, rate) in outcome.rates.items()}
    return Report(line.seconds, _plain_temperatures(outcome), outcome.losses, rates)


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
