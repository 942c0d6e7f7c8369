"""How each objective and limited response moves with each factor, through the chosen design."""

from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from doe import Factor
from doe.text import plain
from studies._engine.evaluate import load
from studies._spec.columns import ENDS, base_name
from studies._spec.goal import Goal, names_in
from studies._spec.study import Spec
from studies._spec.subjects import BuiltIn, Point, Subject

from .explorer import shown_unit

STEPS, MOST_FACTORS, MOST_RESPONSES, NEIGHBOURS = 11, 12, 10, 300


def _settings(factor: Factor, own: float | str, trials: pd.DataFrame) -> list[float | str]:
    """Of many names, those that the search tried most."""
    if not factor.numeric:
        usual = factor.levels if len(factor.levels) <= STEPS else trials[factor.name].value_counts().index[: STEPS - 1]
        return [level for level in factor.levels if level == own or level in usual]
    return sorted(
        {own, *(factor.levels if 0 < len(factor.levels) <= STEPS else factor.at(np.linspace(-1, 1, STEPS)).tolist())}
    )


def _kept_fast(subject: BuiltIn, chosen: Point) -> BuiltIn | None:
    """A netlist is kept from ngspice, which takes seconds for each point. None if the chosen design needs it."""
    if not subject.netlist:
        return subject
    if "engine" in map(str.lower, chosen) or subject.fixed.get("engine") == "ngspice":
        return None
    ours = replace(subject, fixed={**subject.fixed, "engine": "builtin"})
    return ours if load(ours)([chosen], "responses")[0].status == "ok" else None


def _simulated(subject: Subject, points: pd.DataFrame) -> pd.DataFrame:
    records = load(subject)(points.to_dict("records"), "responses")
    return pd.DataFrame([record.responses for record in records], points.index)


def _fitted(
    study: Spec, trials: pd.DataFrame, chosen: pd.Series, points: pd.DataFrame, names: list[str]
) -> pd.DataFrame:
    """A parabola for each number and a step for each name, fitted to the nearest trials and made to pass through it.

    A factor is on its own scale, which may be logarithmic. So is a response that is above 0, if that fits it better.
    """

    def terms(table: pd.DataFrame) -> np.ndarray:
        columns = []
        for factor in study.factors:
            values, own = table[factor.name], chosen[factor.name]
            if factor.numeric:
                scale = np.log if factor.log else np.asarray
                span = np.ptp(scale(trials[factor.name].to_numpy(float))) or 1
                x = (scale(values.to_numpy(float)) - scale(float(own))) / span
                columns += [x, x**2]
            else:
                columns += [(values == level) / 2 for level in _settings(factor, own, trials) if level != own]
        return np.column_stack(columns)

    X = terms(trials)
    distance = np.linalg.norm(X, axis=1)
    near = distance.argsort()[:NEIGHBOURS]
    weights = 1 / (0.1 + distance[near, None])

    def slopes_of(change: np.ndarray) -> np.ndarray:
        has_value = np.isfinite(change)
        return np.linalg.lstsq((X[near] * weights)[has_value], (change * weights[:, 0])[has_value], rcond=1e-8)[0]

    def curve(name: str, at: np.ndarray) -> np.ndarray:
        y, own = trials[name].to_numpy(float)[near], float(chosen[name])
        steps = slopes_of(y - own)
        if own > 0 and not (y <= 0).any():
            ratios = slopes_of(np.log(y / own))
            misses = own * np.exp(X[near] @ ratios) - y, own + X[near] @ steps - y
            by_ratios, by_steps = (np.nansum((weights[:, 0] * each) ** 2) for each in misses)
            if by_ratios < by_steps or (own + at @ steps <= 0).any():
                return np.asarray(own * np.exp(at @ ratios))
        return np.asarray(own + at @ steps)

    wanted = terms(points)
    return pd.DataFrame({name: curve(name, wanted) for name in names}, points.index)


def profiles_of(study: Spec, goal: Goal, trials: pd.DataFrame, chosen: pd.Series) -> dict[str, object]:
    """A built-in model is run again. A model that may be slow is not: its curves are fitted to the trials."""
    trials, factors = trials[trials["status"] == "ok"], study.search_factors[:MOST_FACTORS]
    wanted = [name if study.model and name in study.model.responses else base_name(name) for name in goal.names]
    wanted = list(map(study.response_in, goal.names)) if study.measured else wanted
    names = [name for name in dict.fromkeys(wanted) if name in trials and name not in study.names][:MOST_RESPONSES]
    own = {name: chosen[name] for name in study.names}
    settings = {factor.name: _settings(factor, own[factor.name], trials) for factor in factors}
    points = pd.DataFrame([own | {name: value} for name, values in settings.items() for value in values])
    subject, varied = study.subject, np.repeat(list(settings), [len(values) for values in settings.values()])
    fast: Subject | None = _kept_fast(subject, own) if isinstance(subject, BuiltIn) and not study.file.timeout else None
    columns = [each for name in names for each in study.operation.everywhere(name) if each in trials]
    fast = study.measured or fast
    found = _simulated(fast, points) if fast else _fitted(study, trials, chosen, points, columns)
    bands = [found.reindex(columns=[f"{name}_{end}" for end in ENDS]) for name in names] if study.measured else []
    found = found.reindex(columns=columns)
    for name in names if study.operation.corners else ():
        places = study.operation.everywhere(name)
        every = found.reindex(columns=[each for each in places if each in names_in(goal.limits)] or places)
        found[name] = (every.max if study.senses.get(name, 1) > 0 else every.min)(axis=1, skipna=False)
    found = found[names]

    def axis(name: str, values: ArrayLike) -> dict[str, object]:
        unit, scale = shown_unit(name, values, study)
        return {"name": name, "unit": unit, "scale": scale}

    across = []
    for factor in factors:
        values = settings[factor.name]
        shown = (
            axis(factor.name, values) | {"x": values}
            if factor.numeric
            else {"name": factor.name, "levels": list(map(str, values))}
        )
        curves = found[varied == factor.name].to_numpy(float).T.tolist()
        if bands:
            shown["bands"] = [each[varied == factor.name].to_numpy(float).T.tolist() for each in bands]
        across.append(shown | {"log": factor.log, "own": values.index(own[factor.name]), "curves": curves})
    up = [
        axis(name, found[name].dropna())
        | {"limits": [x.bound for x in goal.limits if study.response_in(x.name) == name]}
        for name in names
    ]
    return dict(plain({"simulated": bool(fast), "factors": across, "responses": up}))
