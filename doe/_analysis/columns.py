"""Which of a table's columns are factors, when the user does not say."""

import re
from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from doe.text import fold

from .measured import Given, without_measured

_BOOKKEEPING = re.compile(
    r"(run|std|standard|row|trial|test|exp|experiment|obs|observation|sample)?(order|no|nr|num|number|id|index|#)"
    r"|run|runs|std|row|trial|experiment|obs|centerpt|centrept|status|reason|notes?|comments?|remarks?|unnamed:\d+"
    r"|(pt|point|space|build)type|runnoinstdorder|runnostdrp"
)
_STATISTIC = re.compile(r"(y)?(mean|bar|avg|average|sd|s|stdev|stddev|var|variance|range|sn|s/n|snratio)")
_PLACES_IN_A_DESIGN = {"factorial", "cube", "corner", "axial", "star", "center", "centre", "vertex", "edge"}


def _key(name: str) -> str:
    return re.sub(r"[\s_.-]", "", fold(name))


def named(columns: Sequence[str], *names: str) -> str | None:
    return next((column for column in columns if _key(column) in names), None)


def counts_rows(values: pd.Series) -> bool:
    """Whether the column holds 1 to n, or 0 to n - 1, in any order."""
    if not pd.api.types.is_numeric_dtype(values):
        return False
    ordered = np.sort(values.dropna().to_numpy(float))
    return len(ordered) > 2 and ordered[0] in (0, 1) and bool((np.diff(ordered) == 1).all())


def is_status(values: pd.Series) -> bool:
    return any(fold(str(value)) in ("ok", "failed", "infeasible") for value in values.dropna().unique())


def _is_distinct(values: pd.Series) -> bool:
    return bool(values.nunique() == values.count() > 2)


def _is_bookkeeping(name: str, values: pd.Series) -> bool:
    """A column called "order" or "number" with a few repeated values is a real factor, such as a filter's order."""
    key = _key(name)
    if key == "type":
        return {fold(str(value)) for value in values.dropna().unique()} <= _PLACES_IN_A_DESIGN
    if not _BOOKKEEPING.fullmatch(key):
        return False
    if _is_distinct(values):
        return True
    if key == "status":
        return is_status(values)
    is_vague = key in ("order", "no", "nr", "num", "number", "index", "id")
    return not is_vague or values.nunique() > max(values.count() // 4, 4)


def _relabelled(data: pd.DataFrame, names: Sequence[str]) -> dict[str, list[str]]:
    """For each column that has one level for each combination of some coarser ones, those."""
    codes = {name: pd.factorize(data[name], use_na_sentinel=False)[0] for name in names}
    firsts = {name: np.unique(code, return_index=True)[1] for name, code in codes.items()}
    found = {}
    for name, first in firsts.items():
        coarser = (other for other in names if 1 < len(firsts[other]) < len(first))
        fixed = [other for other in coarser if (codes[other][first][codes[name]] == codes[other]).all()]
        if len(fixed) > 1 and len(data[fixed].iloc[first].drop_duplicates()) == len(first):
            found[name] = fixed
    return found


def _candidates(data: pd.DataFrame, responses: Sequence[str]) -> list[str]:
    columns = list(data.columns)
    status = named(columns, "status")
    if status and is_status(data[status]) and 0 < columns.index(status) < columns.index(responses[0]):
        columns = columns[: columns.index(status)]  # a runs.csv: the responses follow the status
    if len(responses) > 1:
        after = columns[columns.index(responses[0]) :] if responses[0] in columns else []
        columns = [name for name in columns if not (name in after and _STATISTIC.fullmatch(_key(name)))]
    measured = {*responses, *data.attrs.get("responses", ()), *data.attrs.get("sizes", ())}  # trials or exposure
    return [name for name in columns if name not in measured and data[name].notna().any()]


def default_factors(
    data: pd.DataFrame,
    responses: Sequence[str],
    chosen: Collection[str],
    warnings: list[str],
    quantities: Collection[str] = (),
) -> list[str]:
    """Every other column, except for run numbers, labels, notes and further responses.

    The user has `chosen` some, and those stay. `quantities` may have a new value in every row.
    """
    names = [name for name in _candidates(data, responses) if name in chosen or not _is_bookkeeping(name, data[name])]
    distinct = [name for name in names if name not in chosen and name not in quantities and _is_distinct(data[name])]
    skipped = [name for name in distinct if not counts_rows(data[name])]
    if len(responses) > 1 and names == distinct:  # one row for each level, with its replicates beside it
        return (skipped or distinct)[:1]
    names = [name for name in names if name not in distinct]
    if skipped and not names:
        raise ValueError(
            f"{', '.join(skipped)} have a new value in every row. If they are quantities, make them continuous."
        )
    if skipped:
        warnings.append(
            f"Not taken as factors, because every row has a new value: {', '.join(skipped)}. "
            "If they were set and not measured, make them continuous to use them."
        )
    measured = [*responses, *data.attrs.get("responses", ())]
    kept = [*chosen, *filter(None, [named(names, "block", "blocks")])]
    names = without_measured(data, names, Given(measured, kept, quantities), warnings)
    for name, others in _relabelled(data, names).items():
        is_sampled = name in quantities and data[name].nunique() > len(data) / 2  # nearly any columns part its runs
        if name not in chosen and not is_sampled:
            names.remove(name)
            warnings.append(f"{name} is not taken as a factor: it only relabels combinations of {', '.join(others)}.")
    return names
