"""The choke at an inductor, and the transformer at a coupling."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from circuits import chain
from circuits._engine import Trace
from circuits._model import Findings, Infeasible
from circuits._model.parameters import Parameter, choice, count, number
from circuits._model.quantity import format_quantity
from circuits._sizing import declarations as shared
from circuits._sizing.wound import magnetizing, one_part, parts_of
from circuits._spice import Element
from circuits._stress.coils import Core, Flux, flux_of, peak_linkage
from circuits.chain._event import Overcurrent
from circuits.chain._stress import Magnetizing
from circuits.chain._wound import WoundParts
from circuits.magnetics import CREST, Choke, choke_price
from circuits.magnetics._excitation import joined
from circuits.magnetics._excitation import shared as shared_by
from circuits.magnetics._specification import EXAMPLE, faults_of, parsed, specification, wound_as
from circuits.magnetics._stock import cores
from circuits.magnetics._wound import KINDS, Wound, wind

from .._state import SteadyState
from .pins import Pins, left_open

# Assumptions. The least H that is a choke, and no stray, and the least coupling of windings that share a core.
SMALLEST_CHOKE, LEAST_COUPLING = 50e-9, 0.5
FASTEST_FIT = 1.2e6  # Hz, of the mean frequency of a flux that switches at 1 MHz
WARM, NOTABLE_DROP = 1.25, 0.02  # of copper over its resistance at 20 °C, and of the output
SURGE_MARGIN = 1.05  # of saturation over the event's peak
SURGE_SHARES = (0.6, 0.78, 0.9, 1.05)  # of that peak, which are tried as the working one that a part is wound for
FAR_APART, LOOSE = 3.0, 0.03  # a ratio of two leakages, and a leakage's share of its winding's inductance


@dataclass(frozen=True)
class WindingText(Parameter):
    @property
    def limits(self) -> str:
        return f'a core and its windings, such as "{EXAMPLE}"'

    def _from_text(self, text: str) -> str:
        try:
            parsed(text)
        except ValueError as error:
            raise ValueError(f"{self.name}: {error}") from None
        return text


def _winding() -> Any:
    declared = WindingText("", "Its core, turns and wire; unset, the cheapest", None, sizes=True)
    return field(default=None, metadata={"declared": declared})


def _core() -> Any:
    return choice(None, KINDS, "The core's material; unset, the cheapest that suits", sizes=True)


@dataclass(frozen=True)
class OnInductor:
    choke: str | Choke = choice("generic", ["generic"], "Wound on a real core, or a part, which sets L", record=Choke)
    choke_series: int = count(1, 1, 20, "Catalogue chokes in series")
    choke_parallel: int = count(1, 1, 20, "Catalogue chokes in parallel")
    I_choke: float | None = shared.choke_current()
    I_choke_peak: float | None = shared.choke_peak()
    core: str | None = _core()
    winding: str | None = _winding()
    winding_rise: float | None = shared.winding_rise()
    L_scale: float = number(1, "", 0.1, 10, "Actual over nominal inductance, in the same choke")
    cost_choke: float | None = number(None, "USD", 0, 1e6, "Price of one choke")


@dataclass(frozen=True)
class OnTransformer:
    transformer: str = choice("generic", ["generic"], "Wound on a real core", sizes=True)
    core: str | None = _core()
    winding: str | None = _winding()
    winding_rise: float | None = shared.winding_rise()
    cost_transformer: float | None = number(None, "USD", 0, 1e6, "Price of one transformer")


class Duty(NamedTuple):
    """One operating point that a part is sized for."""

    state: SteadyState
    core: Core
    T_air: float
    surge: float = 0.0  # V·s: the first winding's peak flux linkage in the event


def _name(element: Element) -> str:
    return f"{'choke' if element.kind == 'l' else 'transformer'} {element.name}"


def _saturates(wound: Wound, linkage: float, T_hot: float) -> bool:
    I_sat = parts_of("", wound, None, is_named=False).saturation(np.array([T_hot]))
    return bool(SURGE_MARGIN * linkage > (I_sat * wound.L * wound.count)[0])


def _cheapest(element: Element, keys: OnInductor | OnTransformer, core: Core, duties: Sequence[Duty]) -> Pins:
    """A choke's currents may be given, in place of those that it carries."""
    points, fluxes = zip(*(each.state.excitation(each.core, core.sections) for each in duties), strict=True)
    x, pins = joined(points), Pins()
    if isinstance(keys, OnInductor):
        I_rms = max(1e-3, *(each.i_rms for each in fluxes))
        pins = {"I_choke": I_rms, "I_choke_peak": max(I_rms, *(each.i_peak for each in fluxes))}
        x = shared_by(x, I_rms / keys.I_choke) if keys.I_choke else x
        peak = keys.I_choke_peak or max(keys.I_choke or 0, I_rms) / I_rms * float(pins["I_choke_peak"])
        x, pins["I_choke_peak"] = (
            x._replace(peak=np.full(len(duties), max(each.core.L[0] for each in duties) * peak)),
            peak,
        )
    if keys.winding:
        return pins
    is_slow = all(each.is_slow for each in fluxes)
    suited = ("ferrite", *["steel"] * is_slow, *["powder"] * (element.kind == "l"))
    air, rise = np.array([each.T_air for each in duties]), keys.winding_rise or shared.USUAL_RISE
    wound = wind(core.L[0], x, air, rise, kinds := (keys.core,) if keys.core else suited, core.ratios, core.sections)
    surge = 0.0 if getattr(keys, "I_choke_peak", None) else max(each.surge for each in duties)
    while_what = ""
    for share in SURGE_SHARES if surge else ():
        if wound.core[0] >= 0 and share * surge > x.peak.max() and _saturates(wound, surge, air.max() + rise):
            x, while_what = x._replace(peak=np.full(len(duties), share * surge)), " in the event"
            wound = wind(core.L[0], x, air, rise, kinds, core.ratios, core.sections)
            pins |= {"I_choke_peak": share * surge / core.L[0]} if pins else {}
    if wound.core[0] < 0:
        peak = (surge if while_what else x.peak.max()) / core.L[0]
        stress = f"{format_quantity(core.L[0], 'H')} at a peak of {peak:.3g} A{while_what}"
        raise Infeasible(f"no {keys.core or 'listed'} core holds the {_name(element)}, of {stress}, within {rise:g} K")
    return pins | {"winding": specification(wound)}


def coil_pins(element: Element, keys: OnInductor | OnTransformer, core: Core, duties: Sequence[Duty]) -> Pins:
    """A catalogue's choke is taken to be of steel or of powder, by the frequency of its current."""
    if isinstance(keys, OnInductor) and isinstance(keys.choke, Choke):
        is_slow = all(flux_of(each.state.trace, element).is_slow for each in duties)
        return left_open(keys, {"core": "steel" if is_slow else "powder"})
    if np.abs(core.couplings).min() < LEAST_COUPLING:
        raise Infeasible(
            f"the windings of {element.name} are coupled by less than {LEAST_COUPLING:g}, so they share no one core"
        )
    return left_open(keys, _cheapest(element, keys, core, duties))


def bought_at(element: Element, keys: OnInductor) -> chain.Coils:
    assert isinstance(keys.choke, Choke)
    choke = replace(keys.choke, price=shared.price(keys.cost_choke, keys.choke.price))
    return chain.Coils(_name(element), choke, keys.choke_series * keys.choke_parallel, powder=keys.core != "steel")


class WoundAt(NamedTuple):
    """`core` is as the design draws it."""

    element: Element
    core: Core
    wound: Wound
    part: WoundParts
    drawn: Sequence[float]  # each winding's Ω in the netlist

    def stress(self, state: SteadyState, core: Core, p_out: float, found: Findings) -> Magnetizing:
        (x, flux), trace = state.excitation(core, self.wound.sections), state.trace
        every = magnetizing(self.wound, x)
        stress = Magnetizing(
            float(np.ravel(every.i_peak)[0]), every.core[0], every.copper[0], float(np.ravel(every.density)[0])
        )
        for text in (*self._doubts(stress.i_peak, flux, trace), *self._drops(trace, flux, p_out)):
            found.warn(True, text)
        return stress

    def overcurrent(self, trace: Trace, core: Core) -> Overcurrent:
        return Overcurrent(peak_linkage(trace, core) / float(self.wound.L[0] * self.wound.count[0]))

    def _drops(self, trace: Trace, flux: Flux, p_out: float) -> Iterator[str]:
        """Where a real resistance would move the output. A transformer's winding is held against its own power."""
        volts, off = math.tau * flux.f_rms * self.core.L[0] * flux.i_ac * self.core.ratios, []
        for section, ohms in zip(self.wound.sections, WARM * self.wound.ohms[0] / self.wound.count[0], strict=True):
            for place in section:
                i_rms = trace.statistics(trace.signals[(winding := self.core.windings[place]).current]).rms
                power = volts[place] * i_rms if self.element.kind == "k" else p_out
                off += [winding.name] * bool(abs(ohms - self.drawn[place]) * i_rms**2 > NOTABLE_DROP * power > 0)
        if off:
            yield (
                f"As wound, the resistance of {', '.join(off)} is so far from the drawn one that the output would move "
                "by over 2 %. Copy the bill's into the netlist, with a quarter more for its warmth."
            )

    def _doubts(self, i_peak: float, flux: Flux, trace: Trace) -> Iterator[str]:
        """Where the real part would not behave as the netlist draws it."""
        name, L = self.element.name, self.core.L[0]
        if cores()[self.wound.core[0]].kind == "steel" and not flux.is_slow:
            yield f"The flux of {name} is too fast for laminations: their loss is a guess, and they lose inductance."
        elif flux.f_mean > FASTEST_FIT and flux.i_ac > 0.01 * flux.i_rms:
            yield f"The core loss of {name} is extrapolated beyond 1 MHz."
        if self.wound.inductance(i_peak)[0] < 0.9 * L * self.wound.count[0]:
            yield f"At its peak current {name} has less inductance than is drawn, so the real ripple is higher."
        if (coupling := np.abs(self.core.couplings).min()) < 1:
            drawn, real = L * (1 - coupling**2), self.wound.leakage[0] / self.wound.count[0]
            if real > FAR_APART * drawn:
                yield f"{name} as wound has far more leakage than is drawn. See the bill, and lower its coupling."
            elif drawn > max(FAR_APART * real, LOOSE * L):
                yield f"{name} as wound has far less leakage than is drawn. If that is needed, draw it as a choke."
        elif self.element.kind == "k":
            primary = trace.signals[self.core.windings[0].current]
            if np.abs(np.diff(primary)).max() > 0.5 * i_peak > 0.4 * np.abs(primary).max():  # as in a flyback
                yield (
                    f"{name} is drawn with no leakage. The wound one has some, and its switch needs a clamp for that "
                    "energy. Lower the coupling to the bill's, and draw the clamp."
                )


def wound_at(
    element: Element, keys: OnInductor | OnTransformer, core: Core, drawn: Sequence[float], prices: str
) -> WoundAt:
    assert keys.winding
    if len(core.windings) != (count := len(parsed(keys.winding)[2])):
        raise element.error(f"has {len(core.windings)} windings, and its `winding` names {count}.")
    wound, names = (
        wound_as(keys.winding, core.L[0], core.sections),
        [x.name for x in core.windings] * (element.kind == "k"),
    )
    if faults := faults_of(wound, core.ratios):
        raise Infeasible(f"the {_name(element)} cannot be wound so: {'; '.join(faults)}")
    price = keys.cost_choke if isinstance(keys, OnInductor) else keys.cost_transformer
    if isinstance(keys, OnInductor) and price is None and prices == "paper":
        I_rms = shared.pinned(keys.I_choke)
        price = choke_price(core.L[0], max(CREST * I_rms, shared.pinned(keys.I_choke_peak)), I_rms)
    return WoundAt(element, core, wound, one_part(_name(element), wound, price, names), drawn)
