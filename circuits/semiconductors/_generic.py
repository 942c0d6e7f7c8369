"""Devices of any size."""

from dataclasses import replace
from functools import lru_cache

from ._device import Device, linear_device
from ._families import DISCRETE_NETWORK, MODULE_NETWORK, Diode, Igbt, Mosfet, with_network
from ._packages import OUTLINES, Package

MODULE_CURRENTS = (10, 15, 25, 35, 50, 75, 100, 150, 200, 300, 450, 600, 900, 1400, 2400, 3600)
STANDARD_RECOVERY = 2e-6  # s, of a line-frequency diode; an assumption
HIGHEST_SCHOTTKY = 200  # V, of silicon


@lru_cache(maxsize=256)
def generic_igbt(V_rated: float, I_rated: float, R_jc: tuple[float, float] | None = None) -> Device:
    """A trench IGBT module of any size, with the median figures of twelve real ones."""
    igbt = Igbt.typical(V_rated, I_rated)
    igbt = replace(igbt, R_jc=R_jc[0], R_jc_diode=R_jc[1]) if R_jc else igbt
    return igbt.device(f"generic IGBT {V_rated:g} V {I_rated:g} A", 175, 5 / I_rated, MODULE_NETWORK)


@lru_cache(maxsize=256)
def papers_igbt(V_rated: float, I_rated: float, R_jc: tuple[float, float] | None = None) -> Device:
    """The one that the papers' converters assume. Its diode recovers with 0.6 times the energy of the median one."""
    energy = I_rated * (V_rated / 1200) ** 1.65
    device = linear_device(
        f"generic IGBT {V_rated:g} V {I_rated:g} A", V_rated, I_rated,
        switch_v_0=(0.8, 0.7), switch_r=(0.7 / I_rated, 1.1 / I_rated),
        diode_v_0=(1.0, 0.8), diode_r=(0.6 / I_rated, 0.8 / I_rated),
        E_switch=(0.15e-3 * energy, 0.22e-3 * energy), E_recovery=(0.025e-3 * energy, 0.045e-3 * energy),
        R_jc=R_jc or (28 / I_rated, 55 / I_rated), R_cs=5 / I_rated,
    )  # fmt: skip
    return with_network(device, MODULE_NETWORK)


def _in_a_tab(R_jc: float) -> tuple[float, Package]:
    """A TO-220 on its pad, or as many of them as give it the same resistance as the die's. R_cs is for a pair."""
    tab = OUTLINES["TO-220"]
    count = max(tab.R_cs / R_jc, 1)
    return tab.R_cs / count / 2, Package(volume=count * tab.volume * 1e-6)


@lru_cache(maxsize=256)
def generic_mosfet(V_rated: float, I_rated: float, material: str = "Si") -> Device:
    """A MOSFET of any size, in a package of its own. I_rated is its drain current at a 25 °C case."""
    mosfet = Mosfet.typical(material, V_rated, I_rated)
    R_cs, package = _in_a_tab(mosfet.R_jc)
    name = f"generic {'' if material == 'Si' else material + ' '}MOSFET {V_rated:g} V {I_rated:g} A"
    return replace(mosfet.device(name, 150 if material == "Si" else 175, R_cs), package=package)


@lru_cache(maxsize=256)
def generic_schottky(V_rated: float, I_rated: float) -> Device:
    """A diode with no recovery, of silicon up to 200 V and of SiC above."""
    diode = Diode.schottky("Si" if V_rated <= HIGHEST_SCHOTTKY else "SiC", V_rated, I_rated)
    R_cs, package = _in_a_tab(diode.R_jc)
    name = f"generic {'SiC ' * (V_rated > HIGHEST_SCHOTTKY)}Schottky diode {V_rated:g} V {I_rated:g} A"
    return replace(diode.device(name, 150, R_cs, DISCRETE_NETWORK), package=package)


@lru_cache(maxsize=256)
def generic_rectifier(V_rated: float, I_rated: float) -> Device:
    """A module's line-frequency diode. Assumptions: 1.2 V at I_rated, and 45 K·A/W to the case."""
    diode = Diode("Si", V_rated, I_rated, 1.2, I_rated, 45 / I_rated, 0.0, STANDARD_RECOVERY)
    return diode.device(f"generic, {V_rated:g} V, {I_rated:g} A", 150, 5 / I_rated, MODULE_NETWORK)
