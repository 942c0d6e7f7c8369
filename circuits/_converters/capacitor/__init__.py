"""One capacitor bank under a given current, on the same chain as every converter."""

from dataclasses import dataclass
from typing import Any

from circuits import chain
from circuits._model import Findings, Model, Panel, Response
from circuits._model.parameters import choice, count, declare, declared, number
from circuits._sizing import declarations as shared
from circuits._sizing.banks import bank_of, label_of
from circuits._sizing.service import fixed_speed, service_of
from circuits.capacitors import FAMILIES, KINDS, LIFE_LAWS, Bank, Capacitor, FittedLife
from circuits.current import Current
from circuits.mission import Profile

NAME = "capacitor"


def _as_converters_have(name: str) -> Any:
    parameter = vars(declared(shared.Chained)[name]).copy()
    del parameter["name"]
    return declare(**parameter)


@dataclass(frozen=True)
class Alone(FittedLife):
    capacitor: str | Capacitor = choice(
        "electrolytic", FAMILIES, "A generic family, or a part, which sets C and V_R", record=Capacitor
    )
    V: float = number(400, "V", 0, 1e5, "Direct voltage across the bank")
    current: float | Current = number(
        2, "A", 0, 1e5, "RMS current of the bank at f, or a waveform or spectrum", record=Current
    )
    f: float = number(100, "Hz", 2, 1e6, "Frequency of a current that is a number")
    current_scale: float = number(1, "", 0, 1e6, "Multiplies the current, as a probe's A/V does")
    T_amb: float = shared.ambient(40)
    C: float = number(1e-3, "F", 1e-9, 10, "Capacitance of a generic bank", scaled_by="C_scale")
    V_R: float = number(450, "V", 2, 5000, "Rated voltage of one generic can")
    n_series: int = count(1, 1, 20, "Cans in series")
    n_parallel: int = count(1, 1, 200, "Strings of cans in parallel")
    esr: float | None = number(None, "Ω", 0, 100, "Constant ESR of the bank", scaled_by="esr_scale")
    esr_scale: float = number(1, "", 0.1, 20, "Actual over nominal ESR")
    C_scale: float = number(1, "", 0.1, 10, "Actual over nominal capacitance, in the same cans")
    life_law: str | None = choice(None, LIFE_LAWS, "Life law; unset, the capacitor's own")
    B: float | None = number(None, "K", 5, 30, "Kelvin that double the life; unset, the law's")
    capacitor_law: str | None = shared.capacitor_law(None)
    quality: str = shared.quality("commercial")
    environment: str = shared.environment("GB")
    profile: Profile | str | None = _as_converters_have("profile")
    T_offset: float = _as_converters_have("T_offset")
    cost_capacitor: float | None = _as_converters_have("cost_capacitor")
    life_cap: float = _as_converters_have("life_cap")
    years: float = _as_converters_have("years")
    energy_price: float = _as_converters_have("energy_price")
    air_speed: float = _as_converters_have("air_speed")
    prices: str = _as_converters_have("prices")
    ripple_allowance: float = _as_converters_have("ripple_allowance")

    cycling_scale, igbt_model = 1.0, "mosfet"  # the chain asks for them, and there is no switch
    cycling_law = "baseplate"


def _charts(bank: Bank, current: Current, scale: float, found: Findings) -> list[Panel]:
    T_hot = found.responses.get("T_hot", bank.can.T_rated)
    frequencies, rms = current.lines[0], scale * current.lines[1]
    watts = [bank.can.esr_at(f, T_hot) * bank.series / bank.parallel for f in frequencies] * rms**2
    return [
        Panel("Frequency [Hz]", "RMS current [A]", {"": (frequencies, rms)}, "stem"),
        Panel("Frequency [Hz]", "Loss [W]", {"": (frequencies, watts)}, "stem"),
    ]


def _evaluate(p: Alone, found: Findings) -> chain.Job:
    is_generic = isinstance(p.capacitor, str)
    bank = bank_of(p, p.capacitor, p.C if is_generic else None, p.V_R, p.prices)
    current = p.current if isinstance(p.current, Current) else Current.of_lines(p.f, p.current)
    v_ripple = p.current_scale * current.charge_pp / (bank.C_at(p.V) * p.C_scale)
    found.responses.update(i_cap_rms=p.current_scale * current.rms, v_ripple_pp=v_ripple)
    found.warnings += current.warnings
    if p.V <= bank.series * bank.can.V_R < p.V + v_ripple / 2:
        found.warnings.append("V plus the ripple's peak is above the rated voltage, which makers do not allow.")
    if KINDS[bank.can.kind].is_polarised and v_ripple / 2 > p.V + 1.5 * bank.series:
        found.warnings.append("The ripple reverses the voltage, which an electrolytic or a polymer does not stand.")
    if current.rms * p.current_scale:
        found.charts["capacitor-spectrum"] = lambda: _charts(bank, current, p.current_scale, found)

    def stress_at(load: float, speed: float) -> chain.Stress:
        return chain.Stress({NAME: chain.Ripple(p.V, p.V, current.spectrum * (load * p.current_scale) ** 2)}, 0.0)

    part = chain.Capacitors(NAME, bank, 0.0, p.life_law, p.B, p.capacitor_law, label_of(bank) if is_generic else None)
    service = fixed_speed(service_of(p, found), found, either_way=True)
    return chain.Job(chain.Hardware((part,), (), (), None), stress_at, service)


_LOSS = Response("p_loss", "W", "Heat of the whole bank, as new")
_OF_A_BANK = [
    each
    for each in shared.SERVICE
    if each.name in ("service_life", "volume", "cost_of_ownership", "voltage_stress", "current_stress")
]
MODEL = Model(
    NAME,
    "One capacitor bank under a sine, a spectrum or a measured waveform",
    Alone,
    _evaluate,
    [*shared.LINK, shared.LIFE, _LOSS, shared.COST, shared.FAILURE_RATE, shared.MTBF, *_OF_A_BANK],
)
