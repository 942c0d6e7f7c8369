"""The leg inverters' parameters."""

from dataclasses import dataclass

from circuits import thermal
from circuits._model.parameters import choice, count, number
from circuits._sizing import declarations as shared

TOPOLOGIES = ("3-leg", "split-capacitor", "4-leg")
METHODS = ("fault-tree", "parts-count", "paper-fault-tree", "paper-parts-count")


@dataclass(frozen=True)
class Legs(shared.Chained):
    topology: str = choice("3-leg", TOPOLOGIES, "The circuit")
    T_amb: float = shared.ambient(25, 200)
    method: str = choice(
        "fault-tree", METHODS, "Exact tree or sum of rates; the paper- ones take rates for probabilities"
    )
    unstated_events: str = choice(
        "paper", ["paper", "none"], "Whether a tree's rates are raised to the paper's at 25 °C"
    )
    spare: str = choice("any", ["any", "one"], "How many failed switches a spare switch can stand in for")
    controller_mtbf: float | None = number(None, "h", 100, 1e9, "MTBF of the controller; unset, it never fails")
    controller: str = choice(
        "per-switch", ["per-switch", "shared"], "One for each switch, as in the paper, or one for all"
    )
    heatsink: float | thermal.Heatsink | None = shared.heatsink(
        None, "Common heatsink; unset, junctions are at ambient"
    )
    P: float = number(100e3, "W", 1e3, 2e6, "Output power of a balanced, resistive load")
    V_dc: float = number(600, "V", 50, 1500, "Link voltage")
    V_LL: float = number(380, "V", 20, 1000, "Output voltage, line to line, RMS")
    f_out: float = number(60, "Hz", 10, 400, "Output frequency (an assumption)")
    unbalance: float = number(0, "", 0, 1, "The share of its load that phase a lacks")
    f_PWM: float = number(5e3, "Hz", 500, 1e5, "Switching frequency (an assumption)")
    V_rated: float = number(1200, "V", 600, 3300, "Voltage rating of the generic IGBT")
    I_rated: float = number(600, "A", 10, 3600, "Current rating of the generic IGBT")
    C: float = number(7.5e-3, "F", 1e-5, 1, "One link capacitor")
    V_R: float = number(400, "V", 25, 2000, "Its rated voltage")
    n_series: int = count(2, 1, 20, "Link capacitors in series")
    n_parallel: int = count(2, 1, 200, "Strings of them in parallel")
    C_f: float = number(150e-6, "F", 1e-6, 0.01, "Filter capacitor in each phase")
    V_R_f: float = number(550, "V", 100, 2000, "Its rated AC voltage")
    L: float = number(660e-6, "H", 1e-6, 0.1, "Filter inductor in each phase")
    L_n: float = number(330e-6, "H", 1e-6, 0.1, "Neutral inductor of the fourth leg")
    I_choke: float | None = shared.choke_current()
    quality: str = shared.quality("commercial")
    environment: str = shared.environment("GF")
    igbt_model: str = shared.igbt_model("both")
    capacitor_law: str = shared.capacitor_law("aluminium-notice-2")
