"""What measured runs cannot vouch for, as warnings."""

import numpy as np
import pandas as pd

from circuits import format_quantity
from optimize.advice import end_of
from studies._spec.measured import Measured
from studies._spec.study import Spec

POOR = 0.5  # predicted R²
BESIDE = 0.5  # of a factor's range
MORE = "`ripplelife next` proposes runs"


def about_readings(measured: Measured) -> list[str]:
    warnings, good = [], measured.good
    if lost := [f"row {row} ({run.reason})" for row, run in measured.runs.drop(good.index).iterrows()]:
        warnings.append(f"Runs that went wrong are left out: {', '.join(lost[:5])}{', and more' * (len(lost) > 5)}.")
    if waiting := len(measured.pending):
        warnings.append(f"Runs with no readings yet are left out: {waiting:,} of {len(measured.readings):,}.")
    for name, fit in measured.fits.items():
        if fit.n < len(good):
            warnings.append(f"Runs with no {name} are left out of its fit: {len(good) - fit.n:,} of {len(good):,}.")
        if fit.predicted_r_squared < POOR:
            warnings.append(
                f"The runs say little about {name}: its predicted R² is {fit.predicted_r_squared:.2f}. Do not rely on "
                f"the choice for it. Add runs, repeat some to show the noise, or look for a factor that is missing."
            )
        if fit.is_counted:
            warnings.append(
                f"{name} looks like a count. The search fits it by least squares, so its interval is rough."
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


def _straight_lines(measured: Measured, chosen: pd.Series, front: pd.DataFrame) -> list[str]:
    between = measured.untested(front)
    for what, names in (("The choice", between.loc[chosen.name]), ("Part of the front", between.any())):
        if names.any():
            return [
                f"{what} lies between the only two settings that were run of {', '.join(names.index[names])}. The "
                f"fits and their intervals take a straight line there, which no run has tested. {MORE} that do."
            ]
    return []


def about_choice(study: Spec, measured: Measured, chosen: pd.Series, front: pd.DataFrame) -> list[str]:
    warnings, stopped = _straight_lines(measured, chosen, front), []
    for whole, searched in zip(study.factors, measured.searched, strict=True):
        end = end_of(searched, chosen[whole.name])
        if end is not None and end_of(whole, chosen[whole.name]) is None:
            stopped.append(f"{whole.name} = {format_quantity(end, study.units.get(whole.name, ''))}")
    lost = measured.runs[measured.runs["status"] != "ok"]
    gaps = measured.distances(front.loc[[chosen.name]], lost)[0] if len(lost) else np.empty(0)
    for row in lost.index[gaps < BESIDE][:3]:
        warnings.append(
            f"The choice lies close to the run in row {row}, which went wrong. Find out why before you try it."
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
