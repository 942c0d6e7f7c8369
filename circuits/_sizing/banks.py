"""A capacitor bank, from the parameters that converters and netlists share."""

import math
from dataclasses import replace
from typing import Protocol

import numpy as np

from circuits._model.arrays import Values, plain
from circuits._model.quantity import format_quantity
from circuits._model.records import changed
from circuits.capacitors import CHIPS, FAMILIES, KINDS, Bank, Capacitor, FittedLife, generic_ceramic
from circuits.capacitors._families import HIGH_VOLTAGE
from circuits.capacitors._prices import PAPER
from circuits.capacitors._sizes import largest, sides_of
from circuits.datasheet import NO_PRICE

from . import declarations as shared
from .families import named

LARGEST_C0G = 68e-9  # F; a generic ceramic bank up to this is of C0G, and a larger one of X7R
E12 = (1, 1.2, 1.5, 1.8, 2.2, 2.7, 3.3, 3.9, 4.7, 5.6, 6.8, 8.2, 10)
_DIAMETERS = (4, 5, 6.3, 8, 10, 12.5, 16, 18, 22, 25, 30, 35, 40, 51, 64, 76, 90)  # mm, of the cans that are listed


class BankKeys(Protocol):
    """The parameters that shape a bank, in any model."""

    @property
    def n_series(self) -> int: ...

    @property
    def n_parallel(self) -> int | None: ...

    @property
    def esr(self) -> float | None: ...

    @property
    def esr_scale(self) -> float: ...

    @property
    def cost_capacitor(self) -> float | None: ...


def _enough(ratio: Values) -> int:
    return plain(np.fmax(np.ceil(ratio - 1e-9), 1).astype(int))  # type: ignore[return-value]


def priced(can: Capacitor, prices: str, chosen: float | None = None) -> Capacitor:
    """A can that has no price of its own, at the `chosen` one or else on the basis `prices`."""
    is_paper = prices == "paper" and can.kind in PAPER
    return replace(can, price=shared.price(chosen, PAPER[can.kind](can.C, can.V_R) if is_paper else can.price))


def generic_bank(family: str, C: float, V_R: float, series: int = 1, parallel: int = 1, prices: str = "market") -> Bank:
    """C farads in all. Where no can of the size or the rating is sold, several stand for each, at the paper's price."""
    in_series, is_C0G, asked = _enough(V_R / KINDS[family].highest_rating), C <= LARGEST_C0G, C * series / parallel
    in_parallel = _enough(asked * in_series / largest(family, V_R / in_series, is_C0G))
    one = asked * in_series / in_parallel, V_R / in_series
    can = generic_ceramic(*one, is_C0G) if family == "ceramic" else FAMILIES[family](*one)
    if prices == "paper" and family in PAPER:
        can = replace(can, price=PAPER[family](asked, V_R) / (in_series * in_parallel))
    return Bank(can, series * in_series, parallel * in_parallel)


def as_tested(bank: Bank, keys: object) -> Bank:
    """With the fitted law that these parameters give, if any."""
    return changed(bank, can=bank.can.with_fitted(fitted)) if (fitted := FittedLife.among(keys)) else bank


def bank_of(keys: BankKeys, part: str | Capacitor, C: float | None, V_R: float, prices: str = "market") -> Bank:
    """Of a generic family or a catalogue's part, with C farads in all."""
    series, parallel = keys.n_series, 1 if keys.n_parallel is None else keys.n_parallel
    if isinstance(part, str):
        assert C is not None
        bank = generic_bank(part, C, V_R, series, parallel, prices)
    else:
        can = priced(part, prices) if NO_PRICE in part.notes else part
        bank = Bank(can if C is None else replace(can, C=C * series / parallel), series, parallel)
    esr = bank.can.esr
    if keys.esr is not None:
        esr = np.multiply.outer(np.maximum(keys.esr, 1e-12) * bank.parallel / bank.series, np.ones(esr.shape[-2:]))
    if np.any(keys.esr_scale != 1):
        esr = esr * np.asarray(keys.esr_scale)[..., None, None]
    can = changed(bank.can, esr=esr, price=shared.price(keys.cost_capacitor, bank.can.price))
    return as_tested(changed(bank, can=can), keys)


def _nearest(value: float, sizes: tuple[float, ...]) -> float:
    return min(sizes, key=lambda size: abs(math.log(size / value)))


def _package(kind: str, V_R: float, volume: float, V_half: float) -> str:
    if kind == "ceramic":
        chip = next((code for code, sides in CHIPS.items() if math.prod(sides) >= 0.999e9 * volume), "2220")
        return f"{'C0G' if V_half == math.inf else 'X7R'} {chip}"
    sides = [1e3 * float(side) for side in sides_of(kind, volume)]
    if kind == "film":
        return f"polypropylene, about {' × '.join(f'{side:.0f}' for side in sides)} mm"
    diameter, grade = _nearest(sides[0], _DIAMETERS), "low ESR, " * (kind == "electrolytic" and V_R < HIGH_VOLTAGE)
    return f"{grade}about Ø {diameter:g} × {1e9 * volume / diameter**2:.0f} mm"


def label_of(bank: Bank) -> str:
    """For generic cans: what to look for."""
    can = bank.can

    def words(C: float, V_R: float, volume: float, V_half: float) -> str:
        if not C > 0:  # no filter has such a Q
            return can.name
        decade = 10.0 ** math.floor(math.log10(C))
        value, sold = format_quantity(C, "F"), format_quantity(decade * _nearest(C / decade, E12), "F")
        nearest = f" (nearest value {sold})" * (sold != value)
        return f"{can.name}, {value}, {V_R:.4g} V, {_package(can.kind, V_R, volume, V_half)}{nearest}"

    return named(words, can.C, can.V_R, shared.pinned(can.volume), can.V_half)
