"""The bank at a capacitor."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from circuits import chain, cost
from circuits._engine import Trace
from circuits._model.parameters import choice, count, declare, number
from circuits._model.records import changed
from circuits._sizing import declarations as shared
from circuits._sizing.banks import LARGEST_C0G, bank_of, label_of
from circuits._sizing.families import next_up
from circuits._spice import Element
from circuits._stress.capacitors import spectrum_of
from circuits._surge import BRIEF_SURGE, MOST_REVERSAL, surge_factor
from circuits.capacitors import FAMILIES, FREQUENCIES, KINDS, LIFE_LAWS, Bank, Capacitor, FittedLife
from circuits.chain._event import Overvoltage

from .pins import Pins, left_open

LOW_VOLTAGE = 100
_LOW = (6.3, 10, 16, 25, 35, 50, 63, LOW_VOLTAGE)
VOLTAGES = {  # the ratings that each family is sold in
    "electrolytic": (*_LOW, 160, 200, 250, 350, 400, 450, 500),
    "polymer": _LOW,
    "ceramic": (6.3, 10, 16, 25, 50, 100, 250, 500, 630, 1000, 2000, 3000),
    "film": (100, 160, 250, 400, 450, 500, 630, 700, 900, 1100, 1500, 2000, 3000),
}
# What an engineer would fit. All are assumptions.
CAN_MARGIN, X7R_MARGIN = 1.2, 1.5  # over the peak voltage
SURGE_MARGIN = 1.05  # of a surge rating over the event's voltage
HOTTEST = {"electrolytic": 7, "polymer": 18, "ceramic": 15, "film": 15}  # K that its ripple may heat a can by
HOTTEST_LINK = 30  # the same for an electrolytic above 100 V
SMALLEST_FILM, SMALLEST_ELECTROLYTIC, USUAL_CERAMIC = 1e-9, 10e-6, 22e-6  # F; up to the last, a chip comes first
MOST_CANS = {
    "electrolytic": 4,
    "polymer": 4,
    "ceramic": 24,
    "film": 24,
}  # in parallel, before another family is the better choice
MOST_POLYMERS = 12  # where each is still of a size that is sold
LIKE_DRAWN = 2.5  # a bank's ESR over that which the netlist draws
HIGHEST_BULK_CERAMIC = 33  # V of peak; above it, chips of tens of µF are not sold
MAINS_RIPPLE = 1e3  # Hz
MOST_STRINGS = 200
SMALL_FILM = 50e-6  # F; the paper's price curve is for large cans, and below this the price falls as C^0.7


@dataclass(frozen=True)
class OnCapacitor(FittedLife):
    capacitor: str | Capacitor | None = choice(
        None, FAMILIES, "A generic family, or a part, which sets C and V_R", record=Capacitor
    )
    V_R: float | None = number(
        None, "V", 2, 5000, "Rated voltage of one generic can; unset, with a margin over its peak"
    )
    n_series: int = count(1, 1, 20, "Cans in series")
    n_parallel: int | None = declare(
        "Strings of cans in parallel; unset, enough generic ones for the ripple, or one part",
        None, low=1, high=MOST_STRINGS, integer=True,
    )  # fmt: skip
    esr: float | None = number(
        None, "Ω", 0, 100, "Constant ESR of the bank; unset, the cans' own", scaled_by="esr_scale"
    )
    esr_scale: float = number(1, "", 0.1, 20, "Actual over nominal ESR")
    C_scale: float = number(1, "", 0.1, 10, "Actual over nominal capacitance, in the same cans")
    coupling: float = number(0.15, "", 0, 1, "Share of the heatsink's rise that reaches its surroundings")
    life_law: str | None = choice(None, LIFE_LAWS, "Life law; unset, the capacitor's own")
    B: float | None = number(None, "K", 5, 30, "Kelvin that double the life; unset, the law's")
    capacitor_law: str | None = shared.capacitor_law(None)
    cost_capacitor: float | None = number(None, "USD", 0, 1e6, "Price of one can")


def reverses(trace: Trace, capacitor: Element) -> bool:
    v = trace.statistics(trace.signals[capacitor.voltage])
    return min(v.max, -v.min) > MOST_REVERSAL


class _Duty(NamedTuple):
    """The worst of the nominal point and the corners."""

    peak: float
    swing: float
    reverses: bool
    spectra: np.ndarray
    events: Sequence[Overvoltage]

    def surged(self, family: str, V_R: float) -> float:
        """The V_R that the events need of the whole string, with the surge rating of cans of this V_R."""
        factors = surge_factor(family, V_R, np.array([0.0, 2 * BRIEF_SURGE, math.inf]))
        return SURGE_MARGIN * max(
            (float(np.max(np.array([x.peak, x.held, x.lasting]) / factors)) for x in self.events), default=0
        )

    @property
    def is_slow(self) -> bool:
        """Whether most of its ripple is a reservoir's, of the mains."""
        return bool(self.spectra[:, FREQUENCIES < MAINS_RIPPLE].sum() > self.spectra.sum() / 2)


class _Fit(NamedTuple):
    """A bank of one family. `esr` is the whole bank's, under its ripple in a warm can."""

    keys: OnCapacitor
    is_usual: bool
    esr: float


def _duty(element: Element, traces: Sequence[Trace], events: Sequence[Overvoltage]) -> _Duty:
    volts = [trace.signals[element.voltage] for trace in traces]
    spectra = np.array([spectrum_of(trace, trace.signals[element.current]) for trace in traces])
    peak, swing = max(float(np.abs(v).max()) for v in volts), max(float(np.ptp(v)) for v in volts)
    return _Duty(peak, swing, any(reverses(trace, element) for trace in traces), spectra, events)


def _families(keys: OnCapacitor, C: float, duty: _Duty) -> list[str]:
    """Those that could serve, the most usual first."""
    needed = max(CAN_MARGIN * duty.peak, duty.surged("polymer", LOW_VOLTAGE) if duty.events else 0.0)
    is_low = (keys.V_R or needed / keys.n_series) <= LOW_VOLTAGE
    if C < SMALLEST_FILM:
        return ["ceramic"]
    if duty.reverses or (C < SMALLEST_ELECTROLYTIC and (duty.swing > duty.peak / 2 or not is_low)):
        return ["film"]
    if C < SMALLEST_ELECTROLYTIC:
        return ["ceramic", "film"]
    if not is_low:
        return ["electrolytic"] if keys.V_R else ["electrolytic", "film"]
    if duty.is_slow:
        return ["electrolytic"]
    if C <= USUAL_CERAMIC:
        return ["ceramic", "polymer", "film"]
    return ["electrolytic", "polymer", "ceramic" if duty.peak <= HIGHEST_BULK_CERAMIC else "film"]


def _rated(keys: OnCapacitor, family: str, C: float, duty: _Duty) -> OnCapacitor:
    """A rating also covers the whole swing, which is what limits a part under an alternating voltage."""
    if keys.V_R:
        return changed(keys, capacitor=family)
    margin, ratings = X7R_MARGIN if family == "ceramic" and C > LARGEST_C0G else CAN_MARGIN, VOLTAGES[family]
    needed = max(margin * duty.peak, duty.swing)
    most = max(needed, duty.surged(family, ratings[-1])) if duty.events else needed
    series = keys.n_series if keys.n_series > 1 else min(max(math.ceil(most / ratings[-1]), 1), 20)
    if duty.events:
        ratings = (*(V_R for V_R in ratings[:-1] if series * V_R >= duty.surged(family, V_R)), ratings[-1])
    return changed(keys, capacitor=family, V_R=float(next_up(needed / series, ratings)), n_series=series)


def _fit(keys: OnCapacitor, family: str, C: float, duty: _Duty) -> _Fit:
    """With the fewest cans that its ripple does not overheat, or else with as many as one would try."""
    is_named, keys = keys.capacitor is not None, _rated(keys, family, C, duty)
    bank = bank_at(keys, C)
    is_wet = family == "electrolytic"
    is_link = is_wet and bank.can.V_R > LOW_VOLTAGE  # more cans of the same C in all would hardly be cooler
    hottest = HOTTEST_LINK if is_link else HOTTEST[family]
    most = max(
        MOST_CANS[family],
        keys.n_parallel or 0,
        min(int(C / SMALLEST_ELECTROLYTIC), MOST_POLYMERS) * (family == "polymer"),
    )

    tried = max(most, MOST_CANS["film"]) if is_named else most
    while True:
        heats = [bank.heat(spectrum) for spectrum in duty.spectra]
        rise = max(heat.R_th * float(np.interp(bank.can.T_rated, heat.temperatures, heat.watts)) for heat in heats)
        if keys.n_parallel or is_link or not rise > hottest or bank.parallel >= tried:
            break
        bank = bank_at(changed(keys, n_parallel=bank.parallel + 1), C)
    heat = heats[0]
    esr = bank.count * float(np.interp(50, heat.temperatures, heat.watts)) / max(duty.spectra[0].sum(), 1e-300)
    is_usual = rise <= hottest and (is_wet or bank.parallel <= most)
    strings = keys.n_parallel or (bank.parallel if bank.parallel <= MOST_STRINGS else 1)
    return _Fit(changed(keys, n_parallel=strings), is_usual, esr)


def capacitor_pins(
    element: Element, keys: OnCapacitor, C: float, drawn: float, traces: Sequence[Trace], events: Sequence[Overvoltage]
) -> Pins:
    """The most usual family that stays cool. Of those for low voltages, the one whose ESR is like the `drawn` ohms."""
    if isinstance(keys.capacitor, Capacitor):
        return {}
    duty = _duty(element, traces, events)
    families, fits = [keys.capacitor] if keys.capacitor else _families(keys, C, duty), list[_Fit]()
    if not keys.capacitor and any(each.reversal > MOST_REVERSAL * keys.n_series for each in events):
        families = [each for each in families if not KINDS[each].is_polarised] or ["film"]
    stated = drawn if keys.esr is None and "polymer" in families else 0.0
    for family in families:
        fits.append(fit := _fit(keys, family, C, duty))
        if fit.is_usual and not fit.esr > LIKE_DRAWN * stated > 0:
            break
        if fit.is_usual and family == "polymer" and families[-1] == "film":  # a drawn ESR alone is no reason for film
            break
    else:
        fit = min((each for each in fits if each.is_usual), key=lambda each: each.esr, default=fit)
        if not fit.is_usual and fit.keys.capacitor == "ceramic" and len(fits) > 1:  # hundreds of chips are no answer
            fit = _fit(changed(keys, capacitor="polymer"), "polymer", C, duty)
    pins = left_open(keys, {name: getattr(fit.keys, name) for name in ("capacitor", "V_R", "n_parallel")})
    return pins if fit.keys.n_series == keys.n_series else pins | {"n_series": fit.keys.n_series}


def bank_at(keys: OnCapacitor, C: float | None, prices: str = "market") -> Bank:
    """Of keys that name a family or a part. A part needs no C."""
    return _bank(keys if keys.n_parallel else changed(keys, n_parallel=1), C, prices)


@lru_cache(maxsize=256)
def _bank(keys: OnCapacitor, C: float | None, prices: str) -> Bank:
    assert keys.capacitor is not None
    return bank_of(keys, keys.capacitor, C if isinstance(keys.capacitor, str) else None, keys.V_R or 0.0, prices)


def capacitors_at(element: Element, keys: OnCapacitor, C: float, prices: str) -> chain.Capacitors:
    bank = bank_at(keys, C, prices)
    asked = C * keys.n_series / (keys.n_parallel or 1)
    if prices == "paper" and keys.capacitor == "film" and keys.cost_capacitor is None and asked < SMALL_FILM:
        price = cost.film(SMALL_FILM, bank.can.V_R) * (bank.can.C / SMALL_FILM) ** 0.7
        bank = replace(bank, can=replace(bank.can, price=price))
    laws, label = (
        (keys.life_law, keys.B, keys.capacitor_law),
        label_of(bank) if isinstance(keys.capacitor, str) else None,
    )
    return chain.Capacitors(f"capacitor {element.name}", bank, keys.coupling, *laws, label)
