"""What the devices of one circuit lose in each other's charges, and in their body diodes.

A switch that closes on a voltage discharges its own output capacitance, charges those of the devices that begin to
block, and sweeps out the charge of the diodes that it turns off. All of that heats the switch.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from circuits._spice import TRANSISTORS
from circuits.semiconductors import Charges

from ._kernels.edges import AFTER, BEFORE, steps_at, undrawn
from .switches import PARTS, Port

SOFT_VOLTAGE, NO_CURRENT = 0.02, 1e-2  # of the peak voltage, and of the RMS current
BLOCKING, CRISP_EDGE = 0.25, 4e-8  # of the peak voltage; and the s of an edge that a device's data hold. Assumptions


class Commutation(NamedTuple):
    heat: np.ndarray  # W in equal parts of the device's cycle
    closings: float  # in a second


class Joules(NamedTuple):
    """At these samples: each at an instant, or else over the time that its sample stands for."""

    samples: np.ndarray
    joules: np.ndarray
    is_instant: bool = True


def _times(port: Port, samples: np.ndarray) -> np.ndarray:
    """In order, and with those of the periods before and after."""
    t, period = np.sort(port.trace.t[samples]), port.trace.period
    return np.concatenate([t - period, t, t + period])


def _coincide(port: Port, samples: np.ndarray, times: np.ndarray) -> np.ndarray:
    """How many of these times are within an edge of each sample."""
    t = port.trace.t[samples]
    return times.searchsorted(t + port.edge) - times.searchsorted(t - port.edge)


def _hard_closings(port: Port, openings: np.ndarray) -> np.ndarray:
    """One that takes a reverse current from a switch that opens would find no voltage, after a real dead time."""
    if not len(on := port.turns[0]):
        return on
    is_handed = (port.later(port.i, on) < -NO_CURRENT * port.i_rms) & (_coincide(port, on, openings) > 0)
    return np.asarray(on[(port.later(port.v, on, -1.0) > SOFT_VOLTAGE * port.v_peak) & ~is_handed])


def _step_energies(devices: Mapping[Port, Charges], samples: np.ndarray) -> np.ndarray:
    """What these devices cost the switches that close at these samples."""
    joules = np.zeros(len(samples))
    for charges in dict.fromkeys(devices.values()):
        steps = [steps_at(port.times, port.v, port.i, samples) for port, own in devices.items() if own == charges]
        before, after, recovered = np.array(steps).swapaxes(0, 1)
        joules += np.sum(charges.step_loss(before, after) + charges.recovery_loss(recovered, after), axis=0)
    return joules


def _body_diode(port: Port, charges: Charges) -> list[Joules]:
    """While the gate is off, and at the edges where no dead time is drawn."""
    trace, reverse, (on, off) = port.trace, np.maximum(-port.i, 0.0), port.turns
    is_on = trace.is_on(port.position.main.key) if port.position.is_switch else np.zeros(len(reverse), bool)
    drawn = np.flatnonzero((reverse > 0) & ~is_on)
    found = [Joules(drawn, charges.v_body * reverse[drawn] * trace.shares[drawn] * trace.period, False)]
    for samples, side in ((on, AFTER), (off, BEFORE)):
        found.append(Joules(samples, charges.v_body * charges.dead_time * undrawn(port.times, reverse, samples, side)))
    return found


def unswitched(port: Port) -> np.ndarray:
    """By sample, the share of its mean power that a transistor's model loses while it blocks, beyond crisp edges.

    That is its linear region, an avalanche, a shoot-through or a slow drive, of which no device's data know.
    """
    watts = port.v * port.i * port.trace.shares * (port.v > BLOCKING * port.v_peak)
    on, off = port.turns
    amperes = np.abs(np.concatenate([port.later(port.i, on), port.later(port.i, off, -1.0)]))
    edges = CRISP_EDGE * port.v_peak * np.minimum(amperes, port.i_peak).sum() / 2 / port.trace.period
    excess, heats = watts.sum() - edges, np.maximum(watts, 0.0)
    return heats * (excess / heats.sum() if excess > 0 else 0.0)


def charge_losses(devices: Mapping[Port, Charges], every: Sequence[Port]) -> dict[Port, list[Joules]]:
    """For those of the circuit's positions that are parts. Switches that close together share what that costs."""
    openings = _times(every[0], np.concatenate([port.turns[1] for port in every]))
    none = np.zeros(0, int)  # of a switch whose measured energies hold all this
    hard = [_hard_closings(port, openings) if charges.q_oss else none for port, charges in devices.items()]
    closings = np.concatenate(hard)
    joules, found = np.zeros(0), {}
    if len(closings):
        joules = _step_energies(devices, closings) / _coincide(every[0], closings, _times(every[0], closings))
    for (port, charges), own in zip(devices.items(), hard, strict=True):
        share, joules = joules[: len(own)], joules[len(own) :]
        found[port] = [Joules(own, share), *(_body_diode(port, charges) if charges.v_body else ())]
        if port.position.main.kind in TRANSISTORS and len(hot := np.flatnonzero(watts := unswitched(port))):
            found[port].append(Joules(hot, watts[hot] * port.trace.period, False))
    return found


def commutations(devices: Mapping[Port, Charges], every: list[Port]) -> dict[Port, Commutation]:
    """The same over each device's cycle."""
    found = {}
    for port, losses in charge_losses(devices, every).items():
        trace, heat = port.trace, np.zeros((PARTS, 2))
        samples, joules = np.concatenate([x.samples for x in losses]), np.concatenate([x.joules for x in losses])
        port.tabulate(samples, np.zeros(len(samples)), joules / trace.period, heat)
        found[port] = Commutation(heat[:, 0].copy(), len(port.turns[0]) / trace.period)
    return found
