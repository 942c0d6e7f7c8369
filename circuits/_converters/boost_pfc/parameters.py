"""The PFC stages' parameters."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from circuits import thermal, wearout
from circuits._model.parameters import choice, count, number
from circuits._sizing import declarations as shared
from circuits.mission import Profile


class Topology(NamedTuple):
    """The paper's Table I. Heatsinks are in K/W."""

    cells: int
    rectifiers: int
    C: float
    V_R: float
    L: float
    sink_switch: float
    sink_diode: float
    sink_rectifier: float


TOPOLOGIES = {
    "conventional": Topology(1, 4, 390e-6, 450, 508e-6, 3.1, 10.2, 3.1),
    "ipos": Topology(2, 2, 1500e-6, 250, 254e-6, 11.4, 10.2, 6.8),
}
PARTS = ("switch", "diode", "rectifier", "capacitor")


@dataclass(frozen=True)
class Boost(shared.Chained):
    profile: Profile | str | None = choice(
        "hot-desert", ["hot-desert"], "Ambient and load over time; hot-desert is synthetic", record=Profile
    )
    topology: str = choice("conventional", TOPOLOGIES, "The circuit", sizes=True)
    C: float | None = number(None, "F", 1e-5, 0.1, "Each of the two capacitors; unset, the paper's")
    C_ratio: float = number(1, "", 0.25, 8, "Capacitance over that value, to size both topologies alike")
    V_R: float | None = number(None, "V", 100, 1000, "Their rated voltage; unset, the paper's")
    heatsink: float | thermal.Heatsink | None = shared.heatsink(None, "Heatsink of each switch; unset, the paper's")
    I_choke: float | None = shared.choke_current()
    I_choke_peak: float | None = shared.choke_peak()
    f_PWM: float = number(65e3, "Hz", 1e4, 1e6, "Switching frequency")
    T_amb: float = shared.ambient(25)
    P: float = number(850, "W", 50, 1e4, "Rated power; a profile with no load runs at 47 % to 53 % of it")
    V_in: float = number(110, "V", 50, 280, "Supply voltage, RMS")
    V_out: float = number(400, "V", 100, 800, "Output voltage")
    f_line: float = number(60, "Hz", 15, 1000, "Supply frequency")
    L_0: float = number(2000, "h", 100, 1e6, "Capacitor life at T_0 and rated voltage (an assumption)")
    T_0: float = number(105, "°C", 65, 150, "Rated hot spot of the capacitors (an assumption)")
    n: float = number(3, "", 0, 10, "Voltage exponent of their life")
    cycling_alpha: float = number(3e14, "", 1e3, 1e25, "Coffin-Manson coefficient (an assumption)")
    cycling_m: float = number(5, "", 1, 10, "Coffin-Manson exponent (an assumption)")
    variation: float = number(0.05, "", 0.001, 0.15, "Spread of each value in the life laws")
    sigmas: float = number(3, "", 1, 6, "Standard deviations that the spread spans (an assumption)")
    samples: int = count(100_000, 100, wearout.MAX_SAMPLES, "Monte Carlo samples")
    seed: int = count(0, 0, 2**32 - 1, "Seed of the samples")
    service_life: float = number(20 * shared.HOURS_PER_YEAR, "h", 1, 1e7, "Time at which unreliability is reported")
    # The paper counts no random failures. These serve the chain, and are not parameters.
    quality, environment, igbt_model = "commercial", "GB", "mosfet"


def ratings_needed(p: Boost) -> dict[str, float]:
    t, I_in = TOPOLOGIES[p.topology], p.P / p.V_in
    ripple = p.V_out / t.cells / (4 * t.L * p.f_PWM)
    return {"I_choke": I_in, "I_choke_peak": max(2 * I_in, math.sqrt(2) * I_in + ripple / 2)}
