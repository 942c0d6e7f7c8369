"""The electrolyzer supply's parameters."""

from dataclasses import dataclass

from circuits import thermal
from circuits._model.parameters import choice, number
from circuits._sizing import declarations as shared

DIES = ("buck switch", "buck diode", "rectifier switch", "rectifier diode")
PAPER_V_RATED = 600


@dataclass(frozen=True)
class Wind(shared.Chained):
    f_PWM: float = number(5e3, "Hz", 500, 1e5, "Switching frequency of both stages")
    heatsink: float | thermal.Heatsink | None = shared.heatsink(
        None, "The heatsink; unset, from its size and air speed"
    )
    sink_length: float = number(0.254, "m", 0.0254, 0.508, "Length of the heatsink")
    sink_perimeter: float = number(128.83 * 0.0254, "m", 0.1, 20, "Perimeter of its profile")
    air_speed: float = number(2.54, "m/s", 0.508, 5.08, "Air speed over the heatsink")
    T_amb: float = shared.ambient(25)
    P: float = number(3600, "W", 50, 1e5, "Power of the electrolyzer")
    V_out: float = number(48, "V", 5, 600, "Voltage of the electrolyzer")
    V_dc: float = number(692, "V", 50, 1500, "Link voltage")
    V_LL: float = number(400, "V", 20, 1000, "Generator voltage, line to line, RMS")
    f_line: float = number(50, "Hz", 1, 400, "Generator frequency (an assumption)")
    V_rated: float | None = number(None, "V", 600, 3300, "Rating of the generic module; unset, 600 or 1200 as needed")
    I_rated: float = number(150, "A", 10, 3600, "Current rating of the generic module")
    C_1: float = number(470e-6, "F", 1e-6, 1, "Link capacitor")
    C_2: float = number(750e-6, "F", 1e-6, 1, "Output capacitor")
    esr_scale: float = number(1, "", 0.01, 20, "Its ESR over the generic family's")
    capacitor_stress: float = number(0.8, "", 0.2, 1, "Applied over rated voltage of both capacitors", sizes=True)
    V_R_1: float | None = number(None, "V", 5, 7500, "The link capacitor's rating; unset, by capacitor_stress")
    V_R_2: float | None = number(None, "V", 5, 7500, "The output capacitor's")
    T_rated: float = number(125, "°C", 65, 150, "Rated temperature of the capacitors")
    L: float = number(0.45e-3, "H", 1e-6, 0.1, "Buck inductor")
    I_choke: float | None = shared.choke_current()
    I_choke_peak: float | None = shared.choke_peak()
    stresses: str = choice(
        "simulated", ["simulated", "paper"], "Rates from our temperatures and voltages, or from Table 2's"
    )
    quality: str = shared.quality("commercial")
    environment: str = shared.environment("GB")
    igbt_model: str = shared.igbt_model("mosfet")
    capacitor_law: str = shared.capacitor_law("paper")


def ratings_needed(p: Wind) -> dict[str, float]:
    cans = {"V_R_1": p.V_dc / p.capacitor_stress, "V_R_2": p.V_out / p.capacitor_stress}
    module = {} if p.device else {"V_rated": PAPER_V_RATED if p.V_dc <= PAPER_V_RATED else 1200.0}
    I_out, ripple = p.P / p.V_out, p.V_out * (1 - p.V_out / p.V_dc) / (p.L * p.f_PWM)
    return {"I_choke": I_out, "I_choke_peak": max(1.2 * I_out, I_out + ripple / 2), **cans, **module}
