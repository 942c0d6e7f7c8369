"""What measured runs cannot vouch for, as warnings."""

import pandas as pd

from circuits import format_quantity
from optimize.advice import end_of
from studies._spec.measured import Measured
from studies._spec.study import Spec

POOR = 0.5  # predicted R²
MORE = "`ripplelife next` proposes runs"


def about_readings(measured: Measured) -> list[str]:
    warnings, good = [], measured.good
    if waiting := len(measured.pending):
        warnings.append(f"{waiting:,} of the {len(measured.readings):,} runs have no readings yet, and are left out.")
    for name, fit in measured.fits.items():
        if fit.n < len(good):
            warnings.append(f"{len(good) - fit.n:,} of the {len(good):,} runs have no {name}, and are not in its fit.")
        if fit.predicted_r_squared < POOR:
            warnings.append(
                f"The runs say little about {name}: its predicted R² is {fit.predicted_r_squared:.2f}. Do not rely on "
                f"the choice for it. Add runs, repeat some to show the noise, or look for a factor that is missing."
            )
        for row in fit.outliers:
            found, unit = fit.left_out.loc[row], measured.readings.attrs["units"].get(name, "")
            read, expected = (format_quantity(found[column], unit) for column in ("reading", "value"))
            warnings.append(
                f"Row {row} reads {name} = {read}, where the other runs predict {expected}. It is kept: check it for "
                "a slip, or repeat that run."
            )
    return warnings


def unfitted(study: Spec, measured: Measured) -> str:
    """Why nothing can be chosen, if no objective is predicted better than by its mean."""
    fits = [measured.fits.get(study.response_in(name)) for name in (study.goal.signs if study.goal else ())]
    if not all(fit and fit.kind == "the mean" and fit.error for fit in fits):
        return ""
    return f"No setting can be chosen: the runs do not show what any factor does to the objectives. {MORE}."


def about_choice(study: Spec, measured: Measured, chosen: pd.Series) -> list[str]:
    warnings, straight, stopped = [], [], []
    for whole, searched in zip(study.factors, measured.searched, strict=True):
        value, seen = chosen[whole.name], measured.good[whole.name]
        end = end_of(searched, value)
        if whole.numeric and seen.nunique() == 2 and end is None and value not in seen.tolist():
            straight.append(whole.name)
        if end is not None and end_of(whole, value) is None:
            stopped.append(f"{whole.name} = {format_quantity(end, study.units.get(whole.name, ''))}")
    if straight:
        warnings.append(
            f"The choice lies between the only two settings that were run of {', '.join(straight)}. The fits and their "
            f"intervals take a straight line there, which nothing has tested. {MORE} that show curvature."
        )
    if stopped:
        warnings.append(
            f"The search stops where the runs do, at {', '.join(stopped)}, short of the study's range. {MORE} beyond."
        )
    for name, fit in measured.fits.items():
        if pairs := [f"{one} from {other}" for one, other in fit.aliases_at(chosen)]:
            listed = ", ".join(pairs[:4]) + ", and others" * (len(pairs) > 4)
            warnings.append(
                f"For {name} the runs cannot tell {listed}, which matters at the chosen setting: its interval covers "
                "both. `ripplelife next --augment` proposes runs that part them."
            )
    return warnings
