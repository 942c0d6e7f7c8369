"""Fit a life test."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from .law import At, Law
from .likelihood import Lives, maximize
from .result import LifeFit
from .units import column, temperature_unit, time_unit


def life(
    table: pd.DataFrame,
    time: str,
    failed: str | None = None,
    *,
    arrhenius: str | None = None,
    power: str | Sequence[str] = (),
    at: At | None = None,
    distribution: str = "weibull",
    alpha: float = 0.05,
) -> LifeFit:
    """Fit Weibull or lognormal lives, with an Arrhenius law and power laws of the stresses."""
    warnings: list[str] = []
    time, unit = column(table, time)
    units = {time: time_unit(time, unit)} | dict(
        column(table, name) for name in ([power] if isinstance(power, str) else power)
    )
    if arrhenius:
        arrhenius, unit = column(table, arrhenius)
        units[arrhenius] = temperature_unit(arrhenius, unit, table[arrhenius].to_numpy(float), warnings)
    times = table[time].to_numpy(float)
    lives = Lives(
        times, np.where(table[column(table, failed)[0]] if failed else True, times, np.inf), np.ones(len(times))
    )
    law = Law(table[list(units)[1:]].astype(float), arrhenius, units)
    point = law.point(at or {}, warnings) if at or not law.names else None
    return LifeFit(
        time, units, alpha, point, None, None, None, warnings, lives, law, maximize(lives, law.x, distribution), None
    )
