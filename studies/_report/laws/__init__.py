"""The lines that put the law of a life test into a study or a catalogue."""

import math
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import TYPE_CHECKING, Any

from circuits.capacitors import FittedLife
from circuits.semiconductors import FittedCycling

from .conditions import Conditions, conditions_of

if TYPE_CHECKING:
    from doe import LifeFit

_PARAMETERS = FittedLife.parameters() | FittedCycling.parameters()
# By part: the parameters for the life and the shape, and for each stress those of its reference and of its law
_LIFE = {"capacitor": ("tested_B10", "weibull_shape"), "switch": ("cycling_B10", "cycling_shape")}
_STRESSES = {
    "capacitor": {"temperature": ("tested_T", "activation_energy"), "voltage": ("tested_V", "voltage_exponent")},
    "switch": {
        "swing": ("cycling_swing", "cycling_swing_exponent"),
        "temperature": ("cycling_T_mean", "cycling_activation_energy"),
        "heating": ("cycling_t_on", "cycling_t_on_exponent"),
    },
}
_EXAMPLES = {"temperature": 105, "swing": 80, "heating": 2}
_ASSUMED = {
    ("capacitor", "temperature"): "the can's doubling rule (B)",
    ("capacitor", "voltage"): "the can's own law of voltage",
}
_ADVICE = {
    "capacitor": (
        "tested_T is the can's core. If ripple flowed in the test, fit the core's temperature and not the oven's.",
        'In a netlist these hold for every capacitor; write "C1.tested_B10" and so on for one.',
    ),
    "switch": (
        "cycling_dies is the number of switches that were cycled in each unit: 6 for the whole of a six-pack.",
        'In a netlist these hold for every switch; write "S1.cycling_B10" and so on for one.',
    ),
}
FEW_FAILURES, BANK, USUAL_SHAPE = 10, 12, 5.0
_CAP = "service_life stops at life_cap, which is 15 years unless you set it."


@dataclass(frozen=True)
class LawLines:
    """`values` are parameters of any model, and columns of a catalogue of `part`s: "capacitor" or "switch".

    `missing` names those that the test does not tell, and without which the others are refused.
    """

    part: str
    values: dict[str, float]
    missing: list[str]
    notes: list[str]
    warnings: list[str] = field(default_factory=list)

    @property
    def toml(self) -> str:
        """For a study's [fixed] table."""
        lines = [f"{name} = {value:.10g}{_unit(name, '  # {}')}" for name, value in self.values.items()]
        return "\n".join([*lines, *(f"# {name} = ?{_unit(name, '  # {}')}" for name in self.missing)])

    @property
    def csv(self) -> str:
        """A header, and the cells for the part's row."""
        header = [name + _unit(name, " [{}]") for name in (*self.values, *self.missing)]
        cells = [f"{value:.10g}" for value in self.values.values()] + [""] * len(self.missing)
        return f"{','.join(header)}\n{','.join(cells)}"

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"toml": self.toml, "csv": self.csv}

    def __str__(self) -> str:
        parts, catalogue = ("capacitors", "capacitors") if self.part == "capacitor" else ("switches", "devices")
        return "\n\n".join(
            [
                f"If the units are {parts}, put this into a study:",
                f"[fixed]\n{self.toml}",
                f"Or add these columns to the part's row in a catalogue of {catalogue}:",
                self.csv,
                "\n".join(self.notes),
            ]
        )


def _unit(name: str, form: str) -> str:
    return form.format(unit) if (unit := _PARAMETERS[name].unit) else ""


def _shape(fit: "LifeFit", notes: list[str]) -> float:
    """For a lognormal fit, that of the Weibull through its B1 and B10: a converter fails with its first part."""
    if fit.shape is not None:
        shape = fit.shape
    else:
        z = NormalDist().inv_cdf
        shape = math.log(math.log(0.9) / math.log(0.99)) / (fit.sigma * (z(0.1) - z(0.01)))
        notes.append(
            "The fit is lognormal and the models take a Weibull, so the shape is that of one with the same B1 and B10. "
            "That holds for banks of up to about 10 parts, and errs short for larger ones."
        )
    if shape <= 1:
        notes.append("A shape of 1 or less shows early or random failures, and no wear-out. Look for their cause.")
    return shape


def _laws(fit: "LifeFit", test: Conditions, notes: list[str]) -> tuple[dict[str, float], list[str]]:
    """Each stress's reference and law, and the references that are not known."""
    values, missing = dict[str, float](), list[str]()
    for role, (reference, law) in _STRESSES[test.part].items():
        if role in test.references:
            values[reference] = test.references[role]
        elif role != "voltage":
            missing.append(reference)
            notes.append(f"Fill in {reference}, or give the test's own as in --law {role}={_EXAMPLES[role]}.")
        elif role not in test.columns:
            notes.append("The test is taken to be at the rated voltage. If it was not, say so as in --law voltage=400.")
        if column := test.columns.get(role):
            values[law] = (fit.activation_energy or 0.0) if role == "temperature" else fit.exponents[column]
        else:
            assumed = _ASSUMED.get((test.part, role), "that of cycling_law")
            words = "heating time" if role == "heating" else role
            notes.append(f"The fit has no law of {words}, so that stays our assumption: {assumed}.")
    return values, missing


def _doubts(fit: "LifeFit", test: Conditions) -> dict[str, float]:
    """From each slope to its bounds."""
    widths = {each.stress: each.high - each.value for each in fit.parameters.itertuples()}
    return {f"{_STRESSES[test.part][role][1]}_doubt": widths[column] for role, column in test.columns.items()}


def _thin_shape(fit: "LifeFit", name: str, shape: float) -> list[str]:
    if fit.failures >= FEW_FAILURES:
        return []
    advice = f"Unless you know better, write {name} = {USUAL_SHAPE:g}." if shape > USUAL_SHAPE else "Test more units."
    return [
        f"{name} = {shape:.3g} rests on only {fit.failures} failures, and so few tend to give too high a shape. By it, "
        f"the first of {BANK} parts fails at {BANK ** (-1 / shape):.2f} of one part's life, against "
        f"{BANK ** (-1 / USUAL_SHAPE):.2f} at the usual {USUAL_SHAPE:g}. {advice}"
    ]


def _checked(name: str, value: float) -> float:
    """To five digits, which keeps the law to 0.1 % far from the test."""
    parameter = _PARAMETERS[name]
    try:
        return float(parameter.check(float(f"{value:.5g}")))
    except ValueError:
        is_backwards = value < 0 and name.endswith(("exponent", "energy"))
        remedy = "Life rises with that stress: fit again without it" if is_backwards else "Check the columns' units"
        raise ValueError(f"{name} would be {value:.4g}, outside {parameter.limits}. {remedy}.") from None


def law_lines(fit: "LifeFit", told: str = "") -> LawLines:
    """The parameters that give a model this fit's law. Raises ValueError where the test's kind is not clear.

    `told` settles that, as the command's --law does. It lists "capacitor" or "switch", and any of temperature, voltage,
    swing and heating with its column or with the value that it had throughout: "switch, swing=range, heating=2 s".
    rated=450 refers a law of voltage to the cans' rating, and dies=6 says that six switches were cycled in each unit.
    """
    test = conditions_of(fit, told)
    fit, notes, (life, shape) = test.fit, list(test.notes), _LIFE[test.part]
    laws, missing = _laws(fit, test, notes)
    B10, low, high = (test.time_scale * each for each in fit.quantile(0.1, test.at))
    values = {life: B10, **laws, shape: _shape(fit, notes)} | (
        {"cycling_dies": test.dies} if test.part == "switch" else {}
    )
    values = {name: _checked(name, value) for name, value in values.items()}
    doubts = {f"{life}_doubt": high / B10, **_doubts(fit, test)}
    values |= {name: min(float(f"{value:.3g}"), _PARAMETERS[name].high or math.inf) for name, value in doubts.items()}
    notes.append(
        f"The fit's bounds on {life} are {low:,.0f} and {high:,.0f}. They widen away from the test, and the figures "
        "that end in _doubt carry them into the range of the service life."
    )
    warnings = [*test.warnings, *_thin_shape(fit, shape, values[shape])]
    return LawLines(test.part, values, missing, [*notes, *_ADVICE[test.part], _CAP], warnings)


def law_section(fit: "LifeFit", told: str) -> tuple[str, dict[str, Any]]:
    """For the command, as text and as data. The fit stands without them, so only a user who asked is warned."""
    try:
        lines = law_lines(fit, told)
    except ValueError as error:
        text = f"No lines for a study: {error}"
        return "" if told else text, {"values": None, "reason": str(error), "warnings": [text] * bool(told)}
    return str(lines), lines.to_dict()
