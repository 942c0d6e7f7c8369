"""What every converter declares and checks in the same way."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from circuits import handbook, wearout
from circuits._model import HOURS_PER_YEAR, Response
from circuits._model.parameters import choice, declare, number
from circuits.capacitors import FittedLife
from circuits.capacitors._records import MOST_MULTIPLIER
from circuits.devices._fitting import fitted
from circuits.mission import Profile
from circuits.semiconductors import Device, FittedCycling
from circuits.thermal import Heatsink

from .devices import with_dead_time

COST = Response("cost", "USD", "Price of the parts")
EFFICIENCY = Response("efficiency", "", "Output over input power", +1)
T_J = Response("T_j", "°C", "Hottest junction, averaged over a cycle")
FAILURE_RATE = Response("failure_rate", "per 10^6 h", "MIL-HDBK-217F rate of random failures")
MTBF = Response("mtbf", "h", "Mean time between failures", +1)
T_HOT = Response("T_hot", "°C", "Hot spot of the hottest capacitor")
LIFE = Response("life", "h", "Shortest capacitor life by its law, as new and uncapped", +1)
SERVICE = (
    Response("T_j_peak", "°C", "Hottest junction at its peak"),
    Response("dT_j", "K", "That junction's swing over a cycle"),
    Response("T_choke", "°C", "Hot spot of the hottest coil; the ambient with none"),
    Response("life_switch", "h", "Power-cycling life of the worst die", +1),
    Response("life_fan", "h", "L10 of the fan; 10^12 h where none is needed", +1),
    Response("service_life", "h", "Until a tenth of converters have worn out, with ageing; at most life_cap", +1),
    Response("volume", "m³", "The parts' bounding volumes"),
    Response("cost_of_ownership", "USD", "Parts, lost energy and replacements, over the years"),
    Response("p_in", "W", "Power taken in"),
    Response("p_out", "W", "Power given to the load", +1),
    Response("voltage_stress", "", "The largest share of a voltage rating that any part reaches"),
    Response("current_stress", "", "The largest share of a current rating that any part reaches"),
)
LINK = (
    Response("v_ripple_pp", "V", "Peak-to-peak ripple on the link's capacitance"),
    Response("i_cap_rms", "A", "RMS current of the link's capacitor bank"),
    T_HOT,
)
CHAIN_RESPONSES = T_HOT, LIFE, T_J, EFFICIENCY, COST, FAILURE_RATE, MTBF, *SERVICE
USUAL_RISE = 50.0  # K of a wound part; an assumption
HEATSINKS = {"small": 0.5, "medium": 0.3, "large": 0.15}  # K/W; assumptions


def diode_file() -> Any:
    return declare("The diode, from another file than device's", None, record=Device)


def gate_voltage() -> Any:
    return number(None, "V", 1, 30, "Gate voltage of device; unset, that of its switching data")


def dead_time() -> Any:
    return number(None, "s", 0, 1e-5, "Of a MOSFET, where none is drawn; unset, 20 ns for each 100 V of its rating")


def choke_current() -> Any:
    return number(None, "A", 1e-3, 1e6, "RMS current that a generic choke is wound for; unset, what it carries")


def choke_peak() -> Any:
    return number(None, "A", 1e-3, 1e6, "Peak current that its core is made for, 72 % of saturation; unset, likewise")


def winding_rise() -> Any:
    meaning = f"What a generic coil is wound to heat by; unset, {USUAL_RISE:g} K, or less in hot air"
    return number(None, "K", 5, 130, meaning, sizes=True)


def case_resistance() -> Any:
    return number(None, "K/W", 0, 100, "Case to heatsink for a half bridge of device; unset, its file's")


@dataclass(frozen=True)
class Chained(FittedCycling, FittedLife):
    """The parameters that all converters have. The defaults of prices and times are assumptions."""

    device: Device | None = declare("Switch and diode: a part, or a maker's file", None, record=Device)
    profile: Profile | str | None = choice(
        None, ["hot-desert"], "Ambient and load over time; hot-desert is synthetic", record=Profile
    )
    T_offset: float = number(0, "K", -50, 100, "Rise of the surroundings above T_amb or the profile")
    air_speed: float = number(0, "m/s", 0, 10, "Of the air over the capacitors")
    cost_switch: float | None = number(None, "USD", 0, 1e6, "Price of one switch with its diode")
    cost_capacitor: float | None = number(None, "USD", 0, 1e6, "Price of one link capacitor")
    cost_choke: float | None = number(None, "USD", 0, 1e6, "Price of one inductor")
    cost_heatsink: float | None = number(None, "USD", 0, 1e6, "Price of one heatsink, with any fans")
    life_cap: float = number(15 * HOURS_PER_YEAR, "h", 1, 1e9, "The longest service life that is believed")
    years: float = number(10, "years", 0, 100, "Time in service, for the cost of ownership")
    energy_price: float = number(0.12, "USD/kWh", 0, 100, "Price of lost energy")
    cooling: str | None = choice(
        None, ["forced", "natural"], "With a fan or without; unset, the part's own, or a fan below 1 K/W", sizes=True
    )
    heatsink_tau: float | None = number(None, "s", 0.1, 1e5, "The heatsink's time constant; unset, from its size")
    fan_L10: float = number(60e3, "h", 100, 1e7, "The fan's L10 life in air at fan_T_rated")
    fan_T_rated: float = number(60, "°C", 0, 125, "Air temperature at which fan_L10 holds")
    cycling_scale: float = number(1, "", 1e-3, 1e3, "The module's power cycles to failure, over the law's")
    cycling_law: str = choice(
        "baseplate", [*wearout.SEMIKRON_MODULES, "skim63"], "A family of modules in AN 21-001, or the SKiM63 law"
    )
    diode: Device | None = diode_file()
    v_gate: float | None = gate_voltage()
    R_cs: float | None = case_resistance()
    heatsink_scale: float = number(1, "", 0.1, 100, "Actual over nominal resistance of the same heatsink, as with dust")
    prices: str = choice(
        "market", ["market", "paper"], "Of generic parts: a distributor's, or the curves of Kwak et al."
    )
    dead_time: float | None = dead_time()
    ripple_allowance: float = number(
        MOST_MULTIPLIER, "", 1, MOST_MULTIPLIER, "The most ripple over a capacitor's printed rating, in cool air"
    )

    def __post_init__(self) -> None:
        if isinstance(self.device, Device):
            device = fitted(self.device, self.diode, self.v_gate, self.R_cs)
            object.__setattr__(self, "device", with_dead_time(device, self.dead_time))


def ambient(default: float, high: float = 150) -> Any:
    return number(default, "°C", -55, high, "Ambient temperature, unless a profile gives it")


def quality(default: str) -> Any:
    return choice(default, handbook.QUALITIES, "MIL-HDBK-217F quality level")


def environment(default: str) -> Any:
    return choice(default, handbook.ENVIRONMENTS, "MIL-HDBK-217F environment")


def igbt_model(default: str) -> Any:
    return choice(default, handbook.IGBT_MODELS, "What MIL-HDBK-217F takes an IGBT for")


def capacitor_law(default: str | None) -> Any:
    return choice(default, handbook.CAPACITOR_LAWS, "MIL-HDBK-217F law for the link capacitor")


def heatsink(default: str | float | None, meaning: str, sizes: Sequence[str] = ()) -> Any:
    return declare(
        meaning,
        default,
        unit="K/W",
        low=1e-3,
        high=100,
        choices=tuple(sizes),
        record=Heatsink,
        scaled_by="heatsink_scale",
    )


def pinned(value: float | None) -> float:
    """A figure that was open, and that sizing has filled in."""
    assert value is not None
    return value


def price(chosen: float | None, otherwise: float) -> float:
    return otherwise if chosen is None else chosen
