"""The paper's thermal transient: each die is one Cauer cell on its module's case, and the cases share the heatsink."""

import math
from collections.abc import Mapping

import numpy as np

from circuits import chain, thermal
from circuits._model import Panel
from circuits.semiconductors import Device

from .parameters import DIES, Wind

C_J, C_CASE, C_SINK = (0.178, 0.1023), 0.25, 0.01  # J/K of the 150 A switch and diode, a case and the heatsink
STEPS = 120  # in a cycle of the generator
NODES = (*DIES, "buck case", "rectifier case", "heatsink")


class Transient:
    """Under the losses of this stress, at the junction temperatures of the report's hottest hour."""

    def __init__(self, p: Wind, hardware: chain.Hardware, stress: chain.Stress, report: chain.Report) -> None:
        upper, _, rectifier = hardware.semiconductors
        assert isinstance(upper, chain.Switches) and upper.case and rectifier.case and hardware.cooling
        device, self.ambient, self.f_line = upper.device, report.peak("ambient"), p.f_line
        if p.device:
            C = [np.dot(die.Z_th.R, die.Z_th.tau) / die.R_jc**2 for die in (device.switch, device.diode)]
        else:
            C = [each * p.I_rated / 150 for each in C_J]
        R = device.switch.R_jc, device.diode.R_jc
        below = upper.case.R_th, rectifier.case.R_th, hardware.cooling.heatsink.R_th
        lower = 0 if device.synchronous else 1  # a second MOSFET stands where the diode was
        cells = [R[0], R[lower], *R, *below], [C[0], C[lower], *C, C_CASE, 3 * C_CASE, C_SINK]
        self.network, self.power = thermal.Network(*cells, [4, 4, 5, 5, 6, 6, -1]), np.zeros((STEPS, len(NODES)))
        dies = ("buck switch", 0), ("buck diode", lower), ("rectifier switch", 0), ("rectifier switch", 1)
        for node, (part, die) in enumerate(dies):
            T_j = report.peak(DIES[node] if DIES[node] in report.temperatures else part)
            watts = _watts(device, stress.parts[part], die, T_j)  # type: ignore[arg-type]
            self.power[:, node] = watts.mean() if node < 2 else watts
        self.power[:, 5] = 5 * self.power[:, 2:4].sum(axis=1).mean()  # the other five positions

    @property
    def ripple(self) -> float:
        """Of a rectifier's junction, peak to peak."""
        return float(np.ptp(self.network.periodic(self.power, 1 / (self.f_line * STEPS))[:, 2:4], axis=0).max())

    def from_cold(self) -> dict[str, np.ndarray]:
        """For two seconds."""
        dt = 1 / (self.f_line * STEPS)
        T = self.ambient + self.network.transient(np.tile(self.power, (math.ceil(2 * self.f_line), 1)), dt)
        columns = {f"T_{name.replace(' ', '_')}": T[:, node] for node, name in enumerate(NODES)}
        return {"t": dt * np.arange(1, len(T) + 1), **columns}


def _watts(device: Device, switching: chain.Switching, die: int, T_j: float) -> np.ndarray:
    """At each step of the cycle."""
    by_temperature = device.loss(switching.duties, switching.v_mean)[die]
    watts = np.array([np.interp(T_j, device.temperatures, part) for part in by_temperature.T])
    return watts[np.arange(STEPS) * len(watts) // STEPS]


def chart_of(w: Mapping[str, np.ndarray]) -> list[Panel]:
    def lines(*names: str, last: int = 0) -> dict[str, tuple[np.ndarray, np.ndarray]]:
        return {name: (w["t"][-last:], w["T_" + name.replace(" ", "_")][-last:]) for name in names}

    return [
        Panel("Time from a cold start [s]", "Temperature [°C]", lines(*DIES[:2], "buck case", "heatsink")),
        Panel("Time from a cold start [s]", "Temperature [°C]", lines(*DIES[2:], last=3 * STEPS)),
    ]
