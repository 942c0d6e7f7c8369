"""The circuit of a built-in converter: its netlist, solved on the engine, with the stress on any of its elements.

Its switches are ideal and its capacitors have no ESR. Their losses come from the chain.
"""

from collections.abc import Mapping
from functools import cache, cached_property
from typing import Any, NamedTuple

import numpy as np

from circuits import chain
from circuits._engine import Network, Trace
from circuits._engine.half_wave import Mirror, solve_by_halves
from circuits._engine.simulation import Simulation
from circuits._model import Findings, Infeasible
from circuits._spice import Circuit, circuit_of, deck_of
from circuits._stress.capacitors import ripple_of
from circuits._stress.charts import spectrum_panel, time_panels
from circuits._stress.switches import Port, closings_of, conduction_of, switching_of
from circuits._stress.wiring import positions_of
from circuits.semiconductors import Device

IDLE_LOAD = 0.01  # an idle converter is solved at this load
ON_RESISTANCE = 1e-5  # Ω
MOST_KEPT, MOST_KEPT_BYTES = 16, 16e6  # solutions, and their signals' bytes; in all they hold some three times that
# A bus holds the link's mean voltage, and takes none of its ripple: it stands behind a damped choke, whose resonance
# with the link's C is far below the ripple's lowest frequency f.
_LIBRARY = f"""
.model sw sw(ron={ON_RESISTANCE} roff=1g)
.model diode d(vfwd=0 ron={ON_RESISTANCE})
.subckt leg p n out reference carrier
Sp p out reference carrier sw
Sn out n carrier reference sw
.ends
.subckt triangle out low=-1 f=1k
V1 out 0 PWL(0 {{low}} {{0.5/f}} 1 {{1/f}} {{low}}) r=0
.ends
.subckt bus p n V=1 I=0 C=1 f=1
.param w={{2*pi*f/37.3}}
V1 x n {{V}}
L1 x p {{1/(C*w*w)}} ic={{I}}
R1 x p {{1/(C*w)}}
.ends
"""
_positions = cache(positions_of)


class Symmetric(NamedTuple):
    """A netlist that does the same in both halves of its supply's cycle."""

    text: str
    mirror: Mirror


class Solved:
    """Elements are named in any letter case. Of those inside subcircuits, it has only the switches and diodes."""

    def __init__(self, circuit: Circuit, trace: Trace) -> None:
        self.circuit, self.trace = circuit, trace
        self._ports: dict[str, Port] = {}
        self._switching: dict[tuple, chain.Switching] = {}

    def v(self, name: str) -> np.ndarray:
        return self.trace.signals[self.circuit.elements[name.lower()].voltage]

    def i(self, name: str) -> np.ndarray:
        return self.trace.signals[self.circuit.elements[name.lower()].current]

    def rms(self, y: np.ndarray) -> float:
        return self.trace.statistics(y).rms

    def distortion(self, y: np.ndarray, f: float) -> tuple[float, float]:
        """The RMS value at this frequency, and that of all else over it."""
        turning = np.exp(2j * np.pi * round(f * self.trace.period) * self.trace.t / self.trace.period)
        phasor = 2 * (y * turning.conj()) @ self.trace.shares
        fundamental = abs(phasor) / np.sqrt(2)
        return fundamental, self.rms(y - (phasor * turning).real) / fundamental

    def winding(self, name: str) -> chain.Winding:
        """For a coil whose resistance stands for all of its loss."""
        i = self.trace.statistics(self.i(name))
        return chain.Winding(i.rms, 0.0, 0.0, max(i.max, -i.min))

    def ripple(self, name: str) -> chain.Ripple:
        return ripple_of(self.trace, self.circuit.elements[name.lower()])

    def _port(self, name: str) -> Port:
        if (key := name.lower()) not in self._ports:
            self._ports[key] = Port(self.trace, _positions(self.circuit)[key])
        return self._ports[key]

    @cached_property
    def _closings(self) -> np.ndarray:
        return closings_of([self._port(key) for key, each in _positions(self.circuit).items() if each.is_switch])

    def switching(self, device: Device, *names: str) -> chain.Switching:
        """The mean of these positions."""
        if (device, names) not in self._switching:
            self._switching[device, names] = switching_of(list(map(self._port, names)), device, self._closings)
        return self._switching[device, names]

    def conduction(self, name: str) -> chain.Conduction:
        return conduction_of(self._port(name))

    def report(self, found: Findings, v_dc: np.ndarray, i_cap: np.ndarray, **currents: np.ndarray) -> None:
        """The link's ripple, the waveforms and their plots."""
        trace, signals = self.trace, {"v_dc": v_dc, "i_cap": i_cap, **currents}
        labels = {f"{name} [{'V' if name == 'v_dc' else 'A'}]": y for name, y in signals.items()}
        found.responses.update(v_ripple_pp=trace.statistics(v_dc).pp, i_cap_rms=self.rms(i_cap))
        found.warnings += trace.notes
        found.waveforms = lambda: {"t": np.maximum.accumulate(trace.t), **signals}
        found.charts["waveforms"] = lambda: [*time_panels(trace.t, labels), spectrum_panel(trace, i_cap, "i_cap")]


@cache
def _simulation(text: str) -> Simulation:
    circuit = circuit_of(deck_of(text + _LIBRARY))
    elements = [each for each in circuit.of_kind("clr") if "." not in each.key and not each.owner] + circuit.of_kind(
        "sd"
    )
    return Simulation(
        circuit, [*(each.current for each in elements), *(each.voltage for each in elements if each.kind != "l")]
    )


@cache
def _network(text: str) -> Network:
    return Network(_simulation(text).circuit, _simulation(text).probes)


def _solution(netlist: str | Symmetric, numbers: Mapping[str, float]) -> Solved:
    text, mirror = (netlist, None) if isinstance(netlist, str) else netlist
    simulation = _simulation(text)
    try:
        values = simulation.circuit.values(numbers)
        halves = solve_by_halves(_network(text), values, mirror) if mirror else None
        return Solved(simulation.circuit, halves or simulation.trace(values, {}))
    except ValueError as beyond_limits:
        raise Infeasible(str(beyond_limits)) from None


_kept: dict[tuple, Solved] = {}  # the oldest first


def _bytes(solution: Solved) -> int:
    return solution.trace.t.nbytes * len(solution.trace.signals)


def solved(netlist: str | Symmetric, **values: Any) -> Solved:
    """The netlist, with these values for its `.param`s. The latest solutions are remembered."""
    numbers = {name.lower(): float(value) for name, value in values.items()}
    key = netlist, *numbers.items()
    _kept[key] = solution = _kept.pop(key, None) or _solution(netlist, numbers)
    while len(kept := _kept.copy()) > MOST_KEPT or (
        len(kept) > 1 and sum(map(_bytes, kept.values())) > MOST_KEPT_BYTES
    ):
        _kept.pop(next(iter(kept)), None)
    return solution
