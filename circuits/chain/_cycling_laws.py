"""The power-cycling laws: those that are published, and one that is fitted to a test."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from circuits import wearout
from circuits._model.arrays import Values, only
from circuits._model.fitted import NEAR_LIFE
from circuits.semiconductors import FittedCycling
from circuits.semiconductors._fitted import LONGEST_HEATING

from ._dies import Junction
from ._hardware import Rectifiers, Switches
from ._stress import Service

SHORTEST_HEATING = 0.04  # s; AN 21-001 gives no credit for less
# Assumptions: a cycle is like a test's within these factors of its swing and heating time, and these K of its mean
NEAR_SWING, NEAR_HEATING, NEAR_MEAN = 2.0, 10.0, 40.0


class Cycle(NamedTuple):
    """A junction's swing (K), the middle of it (°C), and its heating time (s)."""

    delta_T: Values
    T_mean: Values
    t_on: Values


class Law(NamedTuple):
    """`cycles` takes a Cycle and a junction's chip. By then `failed_share` of such dies have failed."""

    name: str
    cycles: Callable[[Cycle, Junction, str], Values]
    failed_share: float
    shape: float
    lowest: Cycle  # of its tests
    highest: Cycle
    fitted: FittedCycling | None = None
    most_cycles: Values = np.inf  # that its tests bear out

    def is_tested(self, cycle: Cycle, cycles: Values) -> np.ndarray:
        swing, mean, heating = (
            (low <= x) & (x <= high) for low, x, high in zip(self.lowest, cycle, self.highest, strict=True)
        )
        return np.asarray(swing & mean & heating & (cycles <= self.most_cycles))

    @property
    def tests(self) -> str:
        ranges = (f"{low:g} to {high:g}" for low, high in zip(self.lowest, self.highest, strict=True))
        return "swings of {} K about {} °C, heated for {} s".format(*ranges)

    @property
    def doubt(self) -> str:
        if self.fitted:
            return (
                "life_switch is extrapolated: its cycles are far from that of cycling_B10 (by a factor of "
                f"{NEAR_LIFE:g} in life, {NEAR_SWING:g} in the swing or {NEAR_HEATING:g} in the heating time, or by "
                f"{NEAR_MEAN:g} K). The law holds only if the dies fail in the same way there."
            )
        return (
            f"life_switch is extrapolated: its cycles are outside the power-cycling law's tested range ({self.tests})."
        )

    @property
    def assumption(self) -> str:
        """Of one design."""
        if self.fitted:
            names = [name for name in self.fitted.given if not name.endswith("_doubt")]
            figures = ", ".join(f"{name} = {only(getattr(self.fitted, name)):g}" for name in names)
            return f"Dies wear by a tested law, with {figures}. What that leaves open follows {self.name}."
        return (
            f"The switches wear by {self.name}, taken as the cycles until {self.failed_share:.0%} of like dies have "
            f"failed (Weibull shape {only(self.shape):g}). It was tested with {self.tests}."
        )


def _semikron(module: str, cycle: Cycle, junction: Junction, chip: str) -> Values:
    return wearout.semikron(cycle.delta_T, cycle.T_mean, np.maximum(cycle.t_on, SHORTEST_HEATING), module, chip)


def _skim63(cycle: Cycle, junction: Junction, chip: str) -> Values:
    return wearout.scheuermann(*cycle, junction.die.is_diode)


# The shapes are assumptions, and so are SKiM63's share and its range of swings. docs/service-life.md has the evidence.
_MODULES = {"baseplate": "with a baseplate", "no-baseplate": "with no baseplate", "sintered": "with sintered chips"}
LAWS = {
    module: Law(
        f"Semikron's power-cycling law (AN 21-001) for modules {words}", partial(_semikron, module), 0.15, 5.0,
        Cycle(30, 32, SHORTEST_HEATING), Cycle(120, 127, 60),
    )
    for module, words in _MODULES.items()
}  # fmt: skip
LAWS["skim63"] = Law(
    "Scheuermann's power-cycling law for SKiM63 modules", _skim63, 0.1, 3.0, Cycle(64, 32.5, 0.07), Cycle(113, 122, 63)
)


def _fitted_cycles(
    law: Law, fitted: FittedCycling, B10: Values, tested: Cycle, cycle: Cycle, junction: Junction, chip: str
) -> Values:
    """Each published law is a product of a factor for each figure of a cycle, so it can lend those that are lacking."""
    lent, cycles = cycle, B10
    if fitted.cycling_swing_exponent is not None:
        cycles = cycles * (cycle.delta_T / tested.delta_T) ** -fitted.cycling_swing_exponent
        lent = lent._replace(delta_T=tested.delta_T)
    if fitted.cycling_activation_energy is not None:
        cycles = cycles * wearout.arrhenius(cycle.T_mean, tested.T_mean, fitted.cycling_activation_energy)
        lent = lent._replace(T_mean=tested.T_mean)
    if fitted.cycling_t_on_exponent is not None:
        cycles = cycles * (np.minimum(cycle.t_on, LONGEST_HEATING) / tested.t_on) ** -fitted.cycling_t_on_exponent
        lent = lent._replace(t_on=tested.t_on)
    return cycles * law.cycles(lent, junction, chip) / law.cycles(tested, junction, chip)


def _fitted_law(law: Law, fitted: FittedCycling) -> Law:
    shape = law.shape if fitted.cycling_shape is None else fitted.cycling_shape
    if fitted.cycling_B10 is None:
        return law._replace(shape=shape)
    swing, mean, heating = map(np.asarray, (fitted.cycling_swing, fitted.cycling_T_mean, fitted.cycling_t_on))
    of_one_die = fitted.cycling_B10 * (1 if fitted.cycling_dies is None else fitted.cycling_dies) ** (1 / shape)
    return Law(
        law.name, partial(_fitted_cycles, law, fitted, of_one_die, Cycle(swing, mean, heating)), 0.1, shape,
        Cycle(swing / NEAR_SWING, mean - NEAR_MEAN, heating / NEAR_HEATING),
        Cycle(swing * NEAR_SWING, mean + NEAR_MEAN, heating * NEAR_HEATING), fitted, NEAR_LIFE * of_one_die,
    )  # fmt: skip


def sources_of(part: Switches | Rectifiers, service: Service) -> tuple[FittedCycling | None, ...]:
    """What is fitted for a part: in its catalogue, for all switches, and for it alone. A later one wins."""
    is_switch = isinstance(part, Switches) and part.dies != "diode"
    return part.device.cycling if part.device else None, service.cycling if is_switch else None, part.cycling


def fitted_for(part: Switches | Rectifiers, service: Service) -> FittedCycling | None:
    return FittedCycling.among(*sources_of(part, service))


def law_of(part: Switches | Rectifiers, service: Service) -> Law:
    law, fitted = LAWS[service.cycling_law], fitted_for(part, service)
    return _fitted_law(law, fitted) if fitted else law
