"""The aircraft bridge's parameters."""

from dataclasses import dataclass
from typing import NamedTuple

from circuits import thermal
from circuits._model.parameters import choice, count, number
from circuits._sizing import declarations as shared


class Package(NamedTuple):
    """All assumptions: the paper names its parts but gives none of their values."""

    quantity: int
    R_jc: float  # against a plain module's
    R_cs: float  # K/W, of the whole package
    price: float  # against the price curve


PACKAGES = {
    "six-pack": Package(1, 1.0, 0.01, 0.85),
    "dual-pack": Package(3, 1.1, 0.035, 1.0),
    "discrete": Package(6, 1.25, 0.1, 0.6),
}


@dataclass(frozen=True)
class Aircraft(shared.Chained):
    packaging: str = choice("discrete", PACKAGES, "One six-pack, three dual-packs or six discrete devices")
    f_PWM: float = number(10e3, "Hz", 2e3, 2e5, "Switching frequency")
    heatsink: float | thermal.Heatsink = shared.heatsink(0.1, "Each heatsink; the paper's are 0.28, 0.19 and 0.10")
    mounting: str = choice(
        "separate", ["common", "separate"], "One heatsink for all packages, or one for each", sizes=True
    )
    T_amb: float = shared.ambient(75)
    P: float = number(30e3, "W", 100, 1e6, "Power from the generator")
    V_LL: float = number(120, "V", 10, 1000, "Voltage at the bridge, line to line, RMS")
    V_dc: float = number(270, "V", 20, 1500, "Bus voltage")
    f_out: float = number(2100, "Hz", 10, 5000, "Generator frequency")
    power_factor: float = number(0.95, "", 0.1, 1, "Power factor at the bridge")
    L: float = number(40e-6, "H", 1e-6, 0.1, "Filter inductor in each phase")
    I_choke: float | None = shared.choke_current()
    I_choke_peak: float | None = shared.choke_peak()
    R_choke: float | None = number(None, "Ω", 0, 1e3, "Stands for all loss of one inductor; unset, 0.1 % of P")
    C: float = number(1400e-6, "F", 1e-6, 1, "Each bus capacitor")
    n_parallel: int = count(2, 1, 200, "Bus capacitors in parallel")
    capacitor: str = choice("electrolytic", ["electrolytic", "film"], "Their generic family")
    esr_scale: float = number(0.1, "", 0.01, 20, "An electrolytic's ESR over the family's (an assumption)")
    V_R: float = number(400, "V", 25, 2000, "Their rated voltage (an assumption)")
    T_rated: float = number(105, "°C", 65, 150, "Their rated temperature (an assumption)")
    I_rated: float = number(150, "A", 10, 3600, "Rating of the generic 1200 V IGBT (an assumption)")
    quality: str = shared.quality("military")
    environment: str = shared.environment("AIC")
    igbt_model: str = shared.igbt_model("bjt")
    capacitor_law: str = shared.capacitor_law("aluminium-dry")
