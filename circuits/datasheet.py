"""From what a capacitor's datasheet prints to the can that the chain needs. docs/parts.md gives the method."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from . import cost
from .capacitors import FILM_COOLING, FREQUENCIES, TEMPERATURES, Capacitor, can_resistance, esr_table, generic_volume

__all__ = ["Datasheet"]

# Assumptions. The rise in K at the rated ripple where no ESR shows it: for electrolytics rated at 105 °C or more,
# for the others, and for film. Then the most that is believed.
USUAL_RISE, USUAL_RISE_85, USUAL_RISE_FILM, GREATEST_RISE = 5.0, 10.0, 15.0, 30.0
FILM_TAN_DELTA = 2e-4  # of polypropylene alone; an assumption
FAILED_SHARE = 0.1  # by the rated hours, where the maker states none; an assumption
HIGH_VOLTAGE = 160.0  # V; below it, running under the rating is assumed to add no life
SLACK = 1.0  # K over the rated hot spot, so that a rating's rounding does not refuse the rated point
_LOG_F = np.log(FREQUENCIES)


@dataclass(frozen=True)
class Datasheet:
    """It lasts `life` hours in air at T_amb (°C), at V_R and with its `ripple` flowing: RMS amperes by frequency.

    `esr` is in Ω by (frequency, temperature), and `tan_delta` by frequency. `size` is in m: a can's diameter and
    height, or a box's three sides. `notes` are what its reader assumed.
    """

    name: str
    kind: str
    C: float
    V_R: float
    life: float
    T_amb: float
    ripple: Mapping[float, float]
    esr: Mapping[tuple[float, float], float] = field(default_factory=dict)
    tan_delta: Mapping[float, float] = field(default_factory=dict)
    size: tuple[float, ...] = ()
    R_th: float | None = None
    price: float | None = None
    failed_share: float | None = None
    voltage_exponent: float | None = None
    notes: tuple[str, ...] = ()

    def capacitor(self) -> Capacitor:
        """The can that lasts the rated hours at the rated point."""
        is_film, notes = self.kind == "film", list(self.notes)
        known = self.esr or {(f, 20.0): x / (2 * math.pi * f * self.C) for f, x in self.tan_delta.items()}
        f_rated, I_rated = min(self.ripple.items())
        price = (cost.film if is_film else cost.electrolytic)(self.C, self.V_R) if self.price is None else self.price
        exponent = 7.0 if is_film else 3.0 * (self.V_R >= HIGH_VOLTAGE)
        can = Capacitor(
            self.name, self.kind, self.C, self.V_R, _table(known or {(f_rated, 20.0): 1.0}, self), _cooling(self),
            self.life, self.T_amb, self.T_amb, price, I_rated=I_rated, f_rated=f_rated,
            voltage_exponent=exponent if self.voltage_exponent is None else self.voltage_exponent,
            volume=self.size[0] * self.size[-2] * self.size[-1] if self.size else None,
            failed_share=self.failed_share or FAILED_SHARE,
        )  # fmt: skip
        usual = USUAL_RISE_FILM if is_film else USUAL_RISE if self.T_amb >= 105 else USUAL_RISE_85
        rise, f_known = usual, min(known)[0] if known else f_rated
        for _ in range(6 if known else 1):  # the ESR at the hot spot decides the hot spot
            T_hot = self.T_amb + min(rise, GREATEST_RISE)
            can = _heating_alike(can, self.ripple, T_hot, f_known)
            rise = _rise(can, self.ripple, T_hot)
        if not known:
            can, rise = replace(can, esr=can.esr * usual / rise), usual
            notes.append(f"no ESR is given, so the rated ripple is taken to heat it by {usual:g} K")
        if rise > GREATEST_RISE:
            can, rise = replace(can, R_th=can.R_th * GREATEST_RISE / rise), GREATEST_RISE
            notes.append(f"its ESR and size do not fit its ripple rating, which is taken to heat it by {rise:g} K")
        notes += ["its ESR is that of its tan δ"] * bool(known and not self.esr)
        notes += [f"it is cooled as a {'can of its' if self.size else 'generic can of its usual'} size"] * (
            not self.R_th
        )
        notes += [f"{FAILED_SHARE:.0%} have failed by its rated hours"] * (not self.failed_share)
        notes += ["its price is a generic estimate"] * (self.price is None)
        T_rated = self.T_amb + rise + 0.01
        can = replace(can, T_rated=T_rated, T_max=T_rated + SLACK, rated_rise=rise, notes=tuple(notes))
        return replace(can, rated_ageing=_ageing(can, self.ripple, self.T_amb))


@lru_cache(maxsize=64)
def _through(f: float, T: float, kind: str) -> np.ndarray:
    return esr_table({(f, T): 1.0}, kind)


def _table(known: Mapping[tuple[float, float], float], sheet: Datasheet) -> np.ndarray:
    (f, T), lowest = min(known.items())
    table = lowest * _through(f, T, sheet.kind) if len(known) == 1 else esr_table(known, sheet.kind)
    if sheet.kind == "film" and (sheet.esr or sheet.tan_delta):  # below the known points, the dielectric's loss grows
        return table + FILM_TAN_DELTA / (2 * math.pi * sheet.C) * np.maximum(1 / FREQUENCIES - 1 / f, 0)
    return table


def _cooling(sheet: Datasheet) -> float:
    """K/W from the hot spot to still air."""
    if sheet.R_th:
        return sheet.R_th
    side = (generic_volume(sheet.kind, sheet.C, sheet.V_R) / 1.7) ** (1 / 3)
    a, *others = sheet.size or (side, 1.7 * side)
    if sheet.kind != "film":
        return can_resistance(a, others[-1])
    is_round = len(others) == 1
    area = math.pi * a * (others[0] + a / 2) if is_round else 2 * (a * sum(others) + math.prod(others))
    return 1 / (FILM_COOLING * area)


def _heating_alike(can: Capacitor, ripple: Mapping[float, float], T: float, f_known: float) -> Capacitor:
    """Its ESR reshaped so that each rated ripple heats it equally, as makers mean them to. It stays at f_known."""
    frequencies = sorted(ripple)
    for _ in range(3 * (len(ripple) > 1)):  # the table's nodes fall between the frequencies
        excess = np.log([ripple[f] ** 2 * can.esr_at(f, T) for f in frequencies])
        anchor = np.interp(math.log(f_known), np.log(frequencies), excess)
        can = replace(can, esr=can.esr * np.exp(anchor - np.interp(_LOG_F, np.log(frequencies), excess)))
    return can


def _rise(can: Capacitor, ripple: Mapping[float, float], T: float) -> float:
    return can.R_th * max(current**2 * can.esr_at(f, min(T, TEMPERATURES[-1])) for f, current in ripple.items())


def _ageing(can: Capacitor, ripple: Mapping[float, float], T_amb: float) -> float:
    """Its life at the rated point as its ESR grows, over its life as new."""
    ages, rises = np.linspace(0, 1, 9), [can.rated_rise]
    for growth in np.asarray(can.aged(ages[1:])[0]).tolist():
        rises.append(growth * _rise(can, ripple, T_amb + growth * _rise(can, ripple, T_amb + rises[-1])))
    return float(np.trapezoid(2 ** ((can.rated_rise - np.array(rises)) / can.doubling()), ages))
