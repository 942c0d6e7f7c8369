"""MOSFETs, IGBTs and diodes from the few figures that a listing prints, and what those figures typically are.

"Listings" are LCSC's, in yaqwsx/jlcparts at 670498f, fitted by least absolute deviation of the logarithms.
"Curves" are those of the 25 devices in transistordatabase 0.5.1.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from circuits.thermal import Foster

from ._charges import OWN_RECOVERY, Charges
from ._device import Device, linear_device

# For 1 K/W, fitted to the median impedance in the curves: of twelve IGBT modules, and of ten discrete transistors
MODULE_NETWORK = Foster((0.05, 0.17, 0.78), (1e-3, 5e-3, 44e-3))
DISCRETE_NETWORK = Foster((0.23, 0.63, 0.14), (0.4e-3, 5e-3, 18e-3))
EDGE_PER_CHARGE, FASTEST_EDGE = 0.15, 3e-9  # s for each coulomb of Q_g, from the curves; and s, an assumption
V_GATE = {"Si": 10.0, "SiC": 18.0, "GaN": 6.0}  # assumptions, as are the next two
IGBT_GATE = 15.0
V_BODY = {"Si": 0.75, "SiC": 3.0, "GaN": 2.0}


def network(R_jc: float, shape: Foster) -> Foster:
    return Foster([R_jc * share for share in shape.R], shape.tau)


def with_network(device: Device, shape: Foster) -> Device:
    """With the same R_jc."""
    switch, diode = (die._replace(Z_th=network(die.R_jc, shape)) for die in (device.switch, device.diode))
    return replace(device, switch=switch, diode=diode)


@dataclass(frozen=True)
class Mosfet:
    """At 25 °C, in base units. `E_switch` is a measured E_on + E_off for each volt and ampere."""

    material: str
    V_rated: float
    I_rated: float
    R_on: float
    R_jc: float
    Q_g: float
    V_g: float
    q_oss: float
    stored: float
    v_body: float
    E_switch: float | None = None

    @classmethod
    def typical(cls, material: str, V_rated: float, I_rated: float) -> "Mosfet":
        """For a drain current I_rated at a 25 °C case, from 3,100 listings of silicon and 220 of SiC.

        GaN is taken as SiC with an eighth of its gate charge. The stored charges are assumptions.
        """
        i = I_rated / 30
        if material == "Si":
            v = V_rated / 100
            R_on, R_jc = 28.8e-3 * v**0.75 * i**-1.24, 1.82 * v**-0.65 * i**-0.70
            Q_g, C_oss, stored = 30.9e-9 * v**0.42 * i**0.76, 292e-12 * v**-0.34 * i**0.71, 3e-9 * min(v, 7) ** 2.5
        else:
            v = V_rated / 1200
            R_on, R_jc = 0.104 * v**0.28 * i**-1.15, 0.814 * v**-0.29 * i**-0.76
            Q_g, C_oss, stored = 54e-9 * v**0.59 * i**0.99, 65.5e-12 * v**-0.54 * i**0.86, 4e-9
            Q_g, stored = (Q_g / 8, 0.0) if material == "GaN" else (Q_g, stored)
        q_oss = 2 * C_oss * math.sqrt(usual_C_oss_voltage(material, V_rated))
        return cls(material, V_rated, I_rated, R_on, R_jc, Q_g, V_GATE[material], q_oss, stored, V_BODY[material])

    def device(self, name: str, T_max: float, R_cs: float) -> Device:
        """R_on at 125 °C is from the curves, and for silicon below 600 V an assumption. So is the dead time."""
        V, I = self.V_rated, self.I_rated  # noqa: E741
        hot = {"Si": 1.55 + 0.4 * min(V / 600, 1), "SiC": 1.35, "GaN": 2.2}[self.material]
        edge, ohms = max(EDGE_PER_CHARGE * self.Q_g, FASTEST_EDGE), (self.R_on, hot * self.R_on)
        energy, recovery = (V / 2 * I * each for each in (self.E_switch or edge, OWN_RECOVERY * self.stored))
        device = linear_device(
            name, V, I, switch_v_0=(0, 0), switch_r=ohms, diode_v_0=(0, 0), diode_r=ohms, E_switch=(energy, energy),
            E_recovery=(recovery, recovery), R_jc=(self.R_jc, self.R_jc), T_max=T_max, R_cs=R_cs,
        )  # fmt: skip
        held = (0.0, 0.0) if self.E_switch else (self.q_oss, self.stored)
        charges = Charges(self.Q_g * self.V_g, *held, self.v_body, dead_time=20e-9 * max(V / 100, 1), v_gate=self.V_g)
        device = replace(device, synchronous=True, material=self.material, charges=charges)
        return with_network(device, DISCRETE_NETWORK)


def usual_C_oss_voltage(material: str, V_rated: float) -> float:
    """Listings leave it out, so this is an assumption."""
    return min(V_rated / 2, 100) if material == "Si" else 2 / 3 * V_rated


@dataclass(frozen=True)
class Igbt:
    """With its diode, in base units. Drops are at 25 °C and the nominal current I_rated.

    The energies are for each volt and ampere: E_switch at 25 °C, and E_recovery at 125 °C.
    """

    V_rated: float
    I_rated: float
    V_ce: float
    V_F: float
    E_switch: float
    E_recovery: float
    R_jc: float
    R_jc_diode: float
    Q_g: float

    @classmethod
    def typical(cls, V_rated: float, I_rated: float) -> "Igbt":
        """The medians of the curves' modules of 650 V and 1200 V, and Q_g from 275 listings.

        Above 1200 V, that the energies of a module grow as V^1.65 is an assumption.
        """
        below, above = min(V_rated / 1200, 1), max(V_rated / 1200, 1) ** 0.65
        R_jc, Q_g = 24 / I_rated * below**-0.7, 211e-9 * (V_rated / 1200) ** 0.7 * (I_rated / 40) ** 0.74
        energies = 265e-9 * below**0.3 * above, 120e-9 * max(below, 0.5) ** 2.3 * above
        return cls(V_rated, I_rated, 1.5, 1.6, *energies, R_jc, 1.75 * R_jc, Q_g)

    def device(self, name: str, T_max: float, R_cs: float, shape: Foster) -> Device:
        """Thresholds, and all that changes with temperature, follow the curves."""
        V, I = self.V_rated, self.I_rated  # noqa: E741
        v_0, v_D = min(0.8, 0.7 * self.V_ce), min(1.0, 0.7 * self.V_F)
        switch, recovery = V / 2 * I * self.E_switch, V / 2 * I * self.E_recovery
        device = linear_device(
            name, V, I,
            switch_v_0=(v_0, v_0 - 0.1), switch_r=((self.V_ce - v_0) / I, (1.2 * self.V_ce - v_0 + 0.1) / I),
            diode_v_0=(v_D, v_D - 0.2), diode_r=((self.V_F - v_D) / I, (self.V_F - v_D + 0.2) / I),
            E_switch=(switch, 1.4 * switch), E_recovery=(0.6 * recovery, recovery),
            R_jc=(self.R_jc, self.R_jc_diode), T_max=T_max, R_cs=R_cs,
        )  # fmt: skip
        return with_network(replace(device, charges=Charges(E_gate=IGBT_GATE * self.Q_g, v_gate=IGBT_GATE)), shape)


@dataclass(frozen=True)
class Diode:
    """In base units. It drops V_F at I_test and 25 °C."""

    material: str
    V_rated: float
    I_rated: float
    V_F: float
    I_test: float
    R_jc: float
    q_oss: float
    stored: float = 0.0

    @classmethod
    def schottky(cls, material: str, V_rated: float, I_rated: float) -> "Diode":
        """V_F is from 5,300 listings of silicon and 290 of SiC. Its charge and R_jc are assumptions."""
        if material == "Si":
            V_F, q_oss = 0.763 * (V_rated / 100) ** 0.37, 140e-12 * (V_rated / 100) ** -0.9
        else:
            V_F, q_oss = 1.42 * (V_rated / 600) ** 0.19, 125e-12 * (V_rated / 600) ** 0.5
        return cls(material, V_rated, I_rated, V_F, I_rated, 20 / I_rated**0.85, q_oss * I_rated)

    def device(self, name: str, T_max: float, R_cs: float, shape: Foster) -> Device:
        """Assumptions: a threshold of 0.85 V in 1.2 V; at 125 °C it is 0.15 V less, and the slope 1.3 times (SiC 1.6).

        It may carry peaks of five times its rating.
        """
        v_0 = min(0.85 / 1.2 * self.V_F, 0.95)
        r, energy = (self.V_F - v_0) / self.I_test, OWN_RECOVERY * self.stored * self.V_rated / 2 * self.I_rated
        volts, ohms = (v_0, max(v_0 - 0.15, 0.6 * v_0)), (r, (1.6 if self.material == "SiC" else 1.3) * r)
        device = linear_device(
            name, self.V_rated, self.I_rated, switch_v_0=volts, switch_r=ohms, diode_v_0=volts, diode_r=ohms,
            E_switch=(0, 0), E_recovery=(energy, energy), R_jc=(self.R_jc, self.R_jc), T_max=T_max, R_cs=R_cs,
        )  # fmt: skip
        charges = Charges(q_oss=self.q_oss, stored=self.stored)
        device = replace(device, I_peak=5 * self.I_rated, lacks="switch", material=self.material, charges=charges)
        return with_network(device, shape)


def drop_line(device: Device) -> tuple[np.ndarray, np.ndarray]:
    """Its diode's threshold and slope at each of its temperatures, through half its rated current and all of it."""
    currents = device.I_rated / 2, device.I_rated
    half, whole = np.array([np.interp(currents, device.currents, v_on) for v_on in device.diode.v_on]).T
    return 2 * half - whole, 2 * (whole - half) / device.I_rated
