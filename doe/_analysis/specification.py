"""From a table and the user's choices to the rows and terms that are fitted."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from doe._factors import Factor
from doe.text import as_numbers, fold, resolve

from . import columns as roles
from . import layout
from .coding import Block, Coding, blocks_of, coding_of
from .outcomes import SIZE, Outcome, as_rates, family_of
from .replicates import stacked
from .terms import parse, up_to

CURVATURE = "curvature"
_NOT_OK = ("failed", "infeasible", "fail", "error")


@dataclass
class Specification:
    response: str
    data: pd.DataFrame
    left_out: int
    codings: dict[str, Coding]
    blocks: list[Block]
    nested: dict[str, list[str]]
    centre: np.ndarray
    nuisance: list[str]  # blocks, covariates and curvature
    warnings: list[str]
    units: dict[str, str]
    whole_plot: str | None
    plots: np.ndarray | None  # each run's whole plot, counted from 0
    outcome: Outcome

    def contains(self, big: int, small: int) -> bool:
        """Whether one term holds all of another, as A:B holds A. A nested factor holds its parents."""

        def powers(block: Block) -> dict[str, int]:
            outers = (outer for name in block.term for outer in self.nested.get(name, ()))
            return {name: block.term.count(name) or 1 for name in (*block.term, *outers)}

        outer, inner = powers(self.blocks[big]), powers(self.blocks[small])
        return outer != inner and all(outer.get(name, 0) >= power for name, power in inner.items())


def _plots(rows: pd.DataFrame, column: str, block: str | None, factors: Sequence[str]) -> np.ndarray:
    """Plots may be numbered anew in each block."""
    keys = [column, *([block] if block else [])]
    plot = rows.groupby(keys, sort=False).ngroup().to_numpy()
    if plot.max() == 0:
        raise ValueError(f"{column} has one value, so it marks no whole plots: number each plot in it.")
    if not any(_is_constant(rows[name], plot) for name in factors):
        raise ValueError(
            f"no factor is constant within each {column}. Give each whole plot its own number in {column}, "
            "or name the column as blocks."
        )
    return plot


def _is_constant(values: pd.Series, groups: object) -> bool:
    return bool(values.groupby(groups).nunique().max() <= 1)


def whole_plot_column(columns: Sequence[str], given: str | None, factors: Sequence[str]) -> str | None:
    """The one that the user names; else a run sheet's own, or JMP's."""
    if given:
        return resolve("column", given, columns)
    return roles.named([name for name in columns if name not in factors], "wholeplot", "wholeplots")


def without_plot_numbers(data: pd.DataFrame, names: list[str], column: str | None, block: str | None) -> list[str]:
    """The column stays a factor if it is itself what is hard to change, with one plot in each block."""
    others = [name for name in names if name != column]
    keys = [data[name] for name in (column, block) if name]
    varying = (name for name in others if data[name].nunique() > 1)
    is_setting = column and block and not any(_is_constant(data[name], keys) for name in varying)
    return names if is_setting else others


def _usable_rows(
    data: pd.DataFrame, response: str, names: Sequence[str], numeric: Sequence[str], warnings: list[str]
) -> pd.DataFrame:
    status = roles.named([name for name in data.columns if name not in (response, *names)], "status")
    rows = data[[*names, response]]
    if status and roles.is_status(data[status]):
        bad = [value for value in data[status].dropna().unique() if fold(str(value)) in _NOT_OK]
        rows = rows[~data[status].isin(bad).to_numpy()]
    rows = rows.copy()
    for name in (response, *numeric):
        rows[name] = as_numbers(rows[name])
    rows = rows[rows[response].notna().to_numpy()]
    for name in names:
        for row in rows.index[rows[name].isna()][:1]:
            raise ValueError(
                f"row {row}, column {name}: the run has a {response} but no level. Fill the cell in, or remove the "
                "row. If the column is no factor, name the factors with --factors."
            )
    if len(rows) < 2:
        raise ValueError(f"{response} has {len(rows)} usable values, and an analysis needs at least 2.")
    if missing := len(data) - len(rows):
        warnings.append(
            f"{missing} of {len(data)} runs failed or have no {response}, and are left out. "
            "The design is no longer orthogonal."
        )
    if rows[response].nunique() == 1:
        raise ValueError(
            f"{response} is constant ({rows[response].iloc[0]:g} in every run), so there is nothing to explain."
        )
    return rows


def specify(
    data: pd.DataFrame,
    response: str | Sequence[str],
    factors: Sequence[str | Factor] | None,
    terms: str | None,
    interactions: int,
    continuous: Sequence[str],
    covariates: Sequence[str],
    blocks: str | None,
    whole_plot: str | None,
    outcome: Outcome,
    squares: bool = False,
) -> Specification:
    """With `squares`, each continuous factor of three or more values also gets its square."""
    units = dict(data.attrs.get("units", {}))
    if not (continuous or factors or terms):
        continuous = [name for name in data.attrs.get("continuous", ()) if name in data]
    data = data.rename(columns=str)
    if not data.index.is_unique:
        data = data.reset_index(drop=True)
    if not data.columns.is_unique:
        raise ValueError(f"two columns are named {data.columns[data.columns.duplicated()][0]!r}: rename one.")
    columns, warnings = list(data.columns), list[str]()

    def find(names: Sequence[str | Factor]) -> list[str]:
        return list(
            dict.fromkeys(resolve("column", name if isinstance(name, str) else name.name, columns) for name in names)
        )

    responses = find([response] if isinstance(response, str) else response)
    outcome = replace(outcome, family=family_of(pd.concat([data[name] for name in responses]), outcome))
    if is_counted := outcome.family in ("binomial", "poisson"):
        data, outcome = as_rates(data, responses, outcome)
    continuous, covariates, block = find(continuous), find(covariates), find([blocks])[0] if blocks else None
    whole_plot = whole_plot_column(columns, whole_plot, find(factors or ()))
    if terms is not None:
        model = parse(terms, columns)
        extra = [name for name in ([block] if block else []) + covariates if (name,) not in model]
    else:
        chosen = [*continuous, *covariates, *filter(None, (block, whole_plot))]
        names = find(factors) if factors else roles.default_factors(data, responses, chosen, warnings)
        block = block or roles.named(names, "block", "blocks")
        extra = ([block] if block else []) + covariates
        names = [name for name in dict.fromkeys([*names, *continuous]) if name not in extra]
        model = up_to(interactions, names if factors else without_plot_numbers(data, names, whole_plot, block))
    model = [*((name,) for name in extra), *model]
    used = list(dict.fromkeys(name for term in model for name in term))
    for name in set(responses) & {*used, whole_plot}:
        raise ValueError(f"{name} is the response, so it cannot also be a factor.")
    numeric = [name for name in (*continuous, *covariates) if name in used]
    needed = list(dict.fromkeys([*used, *([whole_plot] if whole_plot else []), *[SIZE] * is_counted]))
    data, response = stacked(data, responses, units, warnings)
    units[response] = units.get(responses[0], "")
    rows = _usable_rows(data, response, needed, numeric, warnings)

    if constant := [name for name in used if rows[name].nunique() == 1]:
        warnings.append(f"Left out, because they have one level only: {', '.join(constant)}.")
        model = [term for term in model if not set(term) & set(constant)]
        used = [name for name in used if name not in constant]
    if not model:
        raise ValueError("no factor varies, so there is nothing to analyse: name the factors.")
    if squares:
        model += [(name, name) for name in continuous if name in used and rows[name].nunique() > 2]

    centred, centre, logs = layout.centre_points(rows, [name for name in used if name not in extra])
    declared = {factor.name: factor for factor in factors or () if isinstance(factor, Factor)}
    codings = {name: coding_of(rows[name], name in (*numeric, *centred), declared.get(name)) for name in used}
    codings |= {name: replace(codings[name], log=True) for name in logs if name not in numeric}
    if set(centred) - set(numeric) and CURVATURE not in rows:
        # Taken as levels, the middles of all factors would be one and the same contrast.
        rows[CURVATURE], codings[CURVATURE] = centre * 1.0, Coding(CURVATURE, low=-1, high=1, centre=True)
        model, extra = [*model, (CURVATURE,)], [*extra, CURVATURE]

    warnings += [line for name, coding in codings.items() if coding.levels for line in layout.stray_levels(rows[name])]
    nested = layout.nesting(rows, {name: coding for name, coding in codings.items() if (name,) in model})
    for inner, outers in nested.items():
        last = max(model.index((name,)) for name in (inner, *outers))
        model.insert(last, model.pop(model.index((inner,))))
        warnings.append(
            f"{inner} is nested in {' and '.join(outers)}, and is fitted within it. If its levels are random, "
            f"name it as the whole plot, so that {outers[0]} is tested against it."
        )
    fitted, left_out = blocks_of(model, codings, len(rows)), len(data) - len(rows)
    plots = _plots(rows, whole_plot, block, [name for name in used if name not in extra]) if whole_plot else None
    return Specification(
        response, rows, left_out, codings, fitted, nested, centre, extra, warnings, units, whole_plot, plots, outcome
    )
