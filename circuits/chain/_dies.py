"""The semiconductors on their heatsink: junction temperatures, ratings and failure rates."""

import math
from collections import Counter
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from circuits import handbook
from circuits._model.arrays import Values, only
from circuits.semiconductors import Device
from circuits.semiconductors._families import drop_line
from circuits.thermal import Foster

from ._hardware import Case, Cooling, Hardware, Rectifiers, Switches, bought
from ._kernels import cycles
from ._outcome import Outcome
from ._stress import Conduction, Conventions, Stress, Switching, stresses_on
from ._timeline import Timeline

GATE_DRIVE = "gate drive"  # among the losses. It heats the driver and the gate's resistors, and no junction
FailureRate = Callable[[Values], Values]  # against a junction's temperature


class Die(NamedTuple):
    """Like dies."""

    name: str
    quantity: int
    is_diode: bool
    Z_th: Foster
    T_max: float
    temperatures: Sequence[float]  # of its loss table
    advisory: bool = False


class Work(NamedTuple):
    """What a part's dies do at each operating point."""

    watts: np.ndarray  # by [point, each die's temperatures in turn, part of the period]
    periods: list[float]
    failure_rates: list[FailureRate]  # of each die


class Junction(NamedTuple):
    """A die's temperature at each step: its mean over the period, and how far it goes above and below that."""

    die: Die
    periods: list[float]
    failure_rate: FailureRate
    mean: np.ndarray
    up: np.ndarray
    down: np.ndarray
    watts: np.ndarray  # by [point, the die's temperatures, part of the period]


def mean_loss(junction: Junction, line: Timeline) -> float:
    """Of all its like dies, at their mean temperature."""
    T, known = only(line.mean(junction.mean)), junction.die.temperatures
    by_point = [float(np.interp(T, known, watts)) for watts in junction.watts.mean(axis=2)]
    return junction.die.quantity * only(line.average(by_point))


def _used(part: Switches) -> slice:
    """Of (switch, diode). A MOSFET has no separate diode."""
    return slice(0, 1) if part.device.synchronous or part.dies == "switch" else slice(int(part.dies == "diode"), 2)


def dies_of(part: Switches | Rectifiers) -> list[Die]:
    if isinstance(part, Rectifiers):
        diode = part.diode.diode
        return [Die(part.name, part.quantity, True, diode.Z_th, diode.T_max, part.diode.temperatures)]
    device, switch, diode = part.device, part.device.switch, part.device.diode
    diode_name = part.diode_name if part.dies == "both" else part.name
    both = [
        Die(part.name, part.quantity, False, switch.Z_th, switch.T_max, device.temperatures, part.advisory),
        Die(diode_name, part.quantity, True, diode.Z_th, diode.T_max, device.temperatures, part.advisory),
    ]
    return both[_used(part)]


@lru_cache(maxsize=256)
def _layout(parts: tuple[Switches | Rectifiers, ...], R_common: float) -> tuple[list[Die], tuple, tuple]:
    """For parts in order of their case: the dies, and the compiled loops' arrays of them and their cases."""
    dies = [die for part in parts for die in dies_of(part)]
    terms = max(len(die.Z_th.R) for die in dies)
    R = np.array([[*die.Z_th.R, *[0.0] * (terms - len(die.Z_th.R))] for die in dies], float)
    tau = np.array([[*die.Z_th.tau, *[1.0] * (terms - len(die.Z_th.R))] for die in dies], float)
    temperatures = np.array([T for die in dies for T in die.temperatures], float)
    first = np.array([0, *accumulate(len(die.temperatures) for die in dies)], np.int64)
    on_case = Counter(part.case for part in parts for _ in dies_of(part))
    R_case = np.array([case.R_th if case else R_common for case in on_case], float)
    cases = R_case, np.array([0, *accumulate(on_case.values())], np.int64)
    return dies, (temperatures, first, np.array([die.quantity for die in dies], float), R, tau), cases


def die_rates(conventions: Conventions, device: Device, stress: Values) -> list[FailureRate]:
    """Of switch and diode, at this share of the rated voltage. A MOSFET is one die."""
    factors = conventions.quality, conventions.environment
    model = "mosfet" if device.synchronous else conventions.igbt_model
    rates: list[FailureRate] = [
        lambda T: handbook.igbt(T, stress, max(device.P_rated, 0.0), model, *factors),
        lambda T: handbook.diode(T, stress, "fast-recovery", *factors),
    ]
    return rates[:1] if device.synchronous else rates


def _mean_squares(part: Switches, duties: np.ndarray) -> Sequence[np.ndarray]:
    """Of each die's current. A duty holds charge against current, so their product is the waveform's own."""
    squares = np.maximum((duties[..., :2, :] @ part.device.currents).sum(axis=-2) / duties.shape[-3], 0.0)
    forward, reverse = squares[..., 0], squares[..., 1]
    return [forward + reverse] if part.device.synchronous else [forward, reverse][_used(part)]


def _warn(part: Switches | Rectifiers, device: Device, outcome: Outcome, idle: Sequence[str] = ()) -> None:
    """What a catalogue's row lacks is said without its part number, so that a study can count it."""
    for topic, note in device.notes.items():
        text = f"Assumed for the {part.role or part.name}: {note}." if topic == "row" else f"{device.name} {note}."
        outcome.found.warn(topic not in idle, text)


def _in_a_leg(part: Switches, duties: np.ndarray, V: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Switching's `heat` and `closings` from its duty alone: against a like device, or else against an ideal diode."""
    charges, currents, V = part.device.charges, part.device.currents, V[..., None]
    turn_ons, recoveries, is_leg = duties[..., 2, :], duties[..., 4, :], part.dies == "both"
    closings = (turn_ons + recoveries).sum(axis=(-2, -1)) / duties.shape[-3]
    if not part.device.synchronous:
        return np.zeros(duties.shape[:-2]), closings
    heat = turn_ons.sum(axis=-1) * (charges.step_loss(V, 0.0) + is_leg * charges.step_loss(0.0, V))
    heat += is_leg * charges.recovery_loss(turn_ons @ currents, V)
    return heat + 2 * charges.dead_time * charges.v_body * (recoveries @ currents), closings


def _charge_heat(part: Switches, stresses: Sequence[Switching], duties: np.ndarray, outcome: Outcome) -> np.ndarray:
    """Of its first die, by [point, design, part of the period]. This also adds its gate drive to the losses."""
    line = outcome.line
    if stresses[0].heat is None:
        heat, closings = _in_a_leg(part, duties, line.gather([x.v_mean for x in stresses]))
    else:
        heat = line.gather([np.asarray(x.heat) for x in stresses], 1)
        closings = line.gather([x.closings for x in stresses])
    if E_gate := part.device.charges.E_gate * (part.dies != "diode"):
        watts = part.quantity * E_gate * line.average(closings)
        outcome.losses[GATE_DRIVE] = outcome.losses.get(GATE_DRIVE, 0.0) + watts
    return heat


def _switch(part: Switches, stresses: Sequence[Switching], outcome: Outcome) -> np.ndarray:
    device, line = part.device, outcome.line
    if device.lacks == "switch" and part.dies != "diode":
        if not device.package:
            raise ValueError(f"the file of {device.name} describes a diode, so it cannot be the {part.name}.")
        outcome.found.refuse(True, lambda: f"{device.name} is a diode, so it cannot be the {part.name}")
    duties, voltages = line.gather([x.duties for x in stresses], 3), line.gather([x.v_mean for x in stresses])
    watts = device.losses(line.rows(duties), line.rows(voltages))[:, _used(part)]
    if any(device.charges):
        watts[:, 0] += line.rows(_charge_heat(part, stresses, duties, outcome))[:, None]
    return watts.reshape(len(watts), -1, watts.shape[-1])


def _rate_switch(part: Switches, stresses: Sequence[Switching], outcome: Outcome) -> list[FailureRate]:
    device, line, found = part.device, outcome.line, outcome.found
    V = line.highest([each.v_peak for each in stresses])
    I_peak = line.highest([each.i_peak for each in stresses])
    found.limit(f"the {part.name}'s voltage", V, device.V_rated, "V")
    found.limit(f"the {part.name}'s peak current", I_peak, device.I_peak, "A")
    squares = _mean_squares(part, line.gather([x.duties for x in stresses], 3))
    for die, square in zip(dies_of(part), squares, strict=True):
        found.limit(f"the {die.name}'s RMS current", np.sqrt(line.highest(square)), device.I_rated, "A")
    _warn(part, device, outcome, ("diode", "recovery") if part.dies == "switch" else ())
    return die_rates(outcome.service, device, np.minimum(V / device.V_rated, 1.0))[_used(part)]


def _rectify(part: Rectifiers, stresses: Sequence[Conduction], line: Timeline) -> np.ndarray:
    i_mean, i_rms = line.gather([x.i_mean for x in stresses], 1), line.gather([x.i_rms for x in stresses], 1)
    v_0, r = (each[:, None] for each in drop_line(part.diode))
    return np.asarray(v_0 * line.rows(i_mean)[:, None] + r * line.rows(i_rms)[:, None] ** 2)


def _rate_rectifier(part: Rectifiers, stresses: Sequence[Conduction], outcome: Outcome) -> list[FailureRate]:
    line, factors = outcome.line, (outcome.service.quality, outcome.service.environment)
    _warn(part, part.diode, outcome)
    V, i_rms = line.highest([each.v_peak for each in stresses]), line.gather([x.i_rms for x in stresses], 1)
    I_rms = line.highest(np.sqrt(np.mean(i_rms**2, axis=-1)))
    outcome.found.limit(f"the {part.name}'s voltage", V, part.V_rated, "V")
    outcome.found.limit(f"the {part.name}'s RMS current", I_rms, part.I_rated, "A")
    return [lambda T: handbook.diode(T, V / part.V_rated, "rectifier", *factors)]


def _work(part: Switches | Rectifiers, stresses: Sequence[Stress], outcome: Outcome, is_rated: bool) -> Work:
    own = stresses_on(part.name, stresses)
    watts = _switch(part, own, outcome) if isinstance(part, Switches) else _rectify(part, own, outcome.line)
    rates: list[FailureRate]
    if not is_rated:
        rates = [np.zeros_like for _ in dies_of(part)]
    else:
        rates = _rate_switch(part, own, outcome) if isinstance(part, Switches) else _rate_rectifier(part, own, outcome)
    return Work(watts, [each.period for each in own], rates)


def _heat(
    parts: tuple[Switches | Rectifiers, ...], works: Sequence[Work], cooling: Cooling, outcome: Outcome
) -> list[Junction]:
    """Of the parts on one heatsink. A batch shares their number, and the resistance of their case."""
    line, sink, quantity = outcome.line, cooling.heatsink, np.ravel(cooling.quantity)[0]
    dies, arrays, cases = _layout(parts, float(np.ravel(cooling.R_case)[0]))
    size = math.lcm(*[work.watts.shape[2] for work in works])
    watts = np.concatenate([work.watts.repeat(size // work.watts.shape[2], axis=2) for work in works], axis=1)
    by_die = [(work.periods, rate) for work in works for rate in work.failure_rates]
    periods = np.array([line.rows(line.gather(periods)) for periods, _ in by_die])
    R_sink = np.full(line.designs, sink.R_th / quantity if quantity else 0.0, float)
    sources = *arrays, R_sink, 0.0 if line.steady or sink.tau is None else only(sink.tau), *cases
    each, T_sink, losses = map(line.by_step, cycles.junctions(watts, periods, sources, line.mission(line.ambient)))
    loss = line.mean(losses)
    outcome.found.refuse(
        loss == math.inf, lambda: "thermal runaway of the semiconductors: their loss outruns their cooling"
    )
    outcome.losses[cooling.name], outcome.temperatures[cooling.name] = loss, T_sink
    tables = [watts[:, start:stop] for start, stop in pairwise(arrays[1].tolist())]
    found = zip(dies, by_die, each, tables, strict=True)
    return [Junction(die, *work, mean, up, down, table) for die, work, (mean, up, down), table in found]


def of_greatest(keys: Sequence[np.ndarray], values: Sequence[Values]) -> np.ndarray:
    """Of one value for each die, that of the die with the greatest key in each design."""
    return np.asarray(np.array(values)[np.array(keys).argmax(axis=0), np.arange(len(keys[0]))])


class WorkingDies:
    """All semiconductors through a mission. Where only their temperatures are wanted, none `is_rated`."""

    def __init__(self, hardware: Hardware, stresses: Sequence[Stress], outcome: Outcome, is_rated: bool = True) -> None:
        on_case: dict[Case | None, list[Switches | Rectifiers]] = {}
        for part in hardware.semiconductors:
            on_case.setdefault(part.case, []).append(part)
        self.parts = hardware.semiconductors
        self.junctions: list[Junction] = []
        for number, cooling in enumerate(hardware.coolings):
            wanted = cooling if number else None
            parts = tuple(part for case, on in on_case.items() if (case and case.cooling) == wanted for part in on)
            works = [_work(part, stresses, outcome, is_rated) for part in parts]
            self.junctions += _heat(parts, works, cooling, outcome) if parts else []
        apart = sum(item.quantity * item.unit_price for item in bought(tuple(hardware.semiconductors)))
        self.outcome, self.price = outcome, apart if hardware.module_price is None else hardware.module_price
        outcome.temperatures |= {each.die.name: each.mean for each in self.junctions}

    def check_ratings(self) -> None:
        """Ratings apply to the peak. This also reports the junction temperatures."""
        peaks = [(each.mean + each.up).max(axis=0) for each in self.junctions]
        for each, T_peak in zip(self.junctions, peaks, strict=True):
            self.outcome.limit_heat(f"the {each.die.name}'s junction", T_peak, each.die.T_max, each.die.advisory)
        self.outcome.found.report(
            T_j=np.max([each.mean.max(axis=0) for each in self.junctions], axis=0),
            T_j_peak=np.max(peaks, axis=0),
            dT_j=of_greatest(peaks, [(each.up + each.down).max(axis=0) for each in self.junctions]),
        )

    def report(self) -> None:
        """Their failure rates. Only dies within their ratings have them."""
        for each in self.junctions:
            self.outcome.rates[each.die.name] = each.die.quantity, self.outcome.line.mean(each.failure_rate(each.mean))
