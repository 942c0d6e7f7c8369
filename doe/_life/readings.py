"""Readings over time, from a long or a wide table, as one record for each unit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from doe.text import fold, level_text, split_unit

from .flags import FAILED
from .times import leave_out, numbers, refuse
from .units import column, time_unit, words

IDENTITY = re.compile(r"id|unit|serial|sn|sample|specimen|dut|part|device|item|no|nr|number")
_SUMMARY = re.compile(r"mean|average|avg|median|min|max|std|sd|stdev|limit|unnamed|date|notes?|comments?")
_SETTING = re.compile(r"t|temp|temperature|voltage|rh|humidity")
UNNAMED = "the reading"
_DEAD = re.compile(rf"{FAILED.pattern}|open|short(ed)?")


@dataclass(frozen=True)
class Unit:
    """`readings` has each quantity's times and values. `dead` is when a cell first says that the unit had failed."""

    name: str
    stresses: dict[str, float]
    readings: dict[str, tuple[np.ndarray, np.ndarray]]
    dead: float
    others: dict[str, object] = field(default_factory=dict)  # the columns that stay the same for the unit


@dataclass(frozen=True)
class Readings:
    """`units_of` holds the time's unit and each quantity's."""

    time: str
    units_of: dict[str, str]
    units: list[Unit]


def find_identity(table: pd.DataFrame, taken: Sequence[str | None]) -> str | None:
    """The column that names the units, where its header says so."""
    found = [
        name
        for name in table.columns
        if name not in taken and any(map(IDENTITY.fullmatch, words(name))) and not re.search("[0-9]", name)
        if len(words(name)) < 3 and not re.search(r"[ _-][A-Z]$", name)  # "Unit A" is one unit's readings
    ]
    return max(found, key=lambda name: table[name].nunique(), default=None)


def reading_values(cells: pd.Series) -> np.ndarray:
    """Infinite where the cell says that the unit had failed outright."""
    is_dead = np.array([isinstance(cell, str) and bool(_DEAD.fullmatch(fold(cell))) for cell in cells], bool)
    return np.where(is_dead, np.inf, numbers(cells.mask(is_dead), may_be_empty=True))


def has_numbers(cells: pd.Series) -> bool:
    return bool(pd.to_numeric(cells, errors="coerce").count() > cells.count() / 2)


def unit_record(name: str, stresses: pd.DataFrame, readings: dict[str, tuple[np.ndarray, np.ndarray]]) -> Unit:
    for stress, values in stresses.items():
        if np.ptp(values) > 0.05 * abs(values.mean()):
            raise ValueError(
                f"unit {name} has {stress} from {values.min():g} to {values.max():g}, and the fit needs each unit "
                "held at one stress. If these are different units, give each its own name."
            )
    kept, dead = {}, min(times[np.isinf(values)].min(initial=np.inf) for times, values in readings.values())
    for quantity, (times, values) in readings.items():
        is_read = np.isfinite(values) & (times < dead)
        ordered, first, repeats = np.unique(times[is_read], return_index=True, return_counts=True)
        if (repeats > 1).any():
            raise ValueError(
                f"unit {name} has several readings at time {ordered[repeats.argmax()]:g}. Name the column that tells "
                "the units apart (--id), and each stress (--arrhenius, --power)."
            )
        kept[quantity] = ordered, values[is_read][first]
    return Unit(name, {str(stress): float(values.median()) for stress, values in stresses.items()}, kept, dead)


def _groups(keys: pd.DataFrame) -> list[np.ndarray]:
    if keys.shape[1] == 0:
        return [np.arange(len(keys))]
    return sorted(keys.groupby(list(keys.columns), sort=False).indices.values(), key=lambda rows: rows[0])


def _label(keys: pd.DataFrame, row: int, name: str | None, identity: str | None) -> str:
    parts = [name] if name else []
    parts += [level_text(keys[key].iloc[row]) for key in keys if key == identity]
    where = ", ".join(f"{key} = {level_text(keys[key].iloc[row])}" for key in keys if key != identity)
    return " ".join(parts) + (f" ({where})" if where else "")


def _names(table: pd.DataFrame, identity: str, is_read: np.ndarray, warnings: list[str]) -> pd.Series:
    """A name written once, above a unit's rows, holds for them all."""
    names = table[identity].ffill()
    if (table[identity].isna().to_numpy() & is_read).any():
        warnings.append(f"Rows with nothing in {identity} are taken to belong to the unit above.")
    return names


def down_the_rows(
    table: pd.DataFrame,
    time: str,
    quantities: Sequence[str],
    identity: str | None,
    stresses: pd.DataFrame,
    warnings: list[str],
) -> Readings:
    """A row for each reading of each unit; or, with no `quantities`, a row for each time and a column for each unit."""
    time, written = column(table, time)
    times = numbers(table[time])
    refuse((times < 0).to_numpy(), times, "is negative, and a time on test is not.")
    identity = identity or find_identity(table, [time, *stresses, *quantities])
    rest = [name for name in table if name not in (time, identity, *stresses) and has_numbers(table[name])]
    if not quantities and (identity or len(rest) < 2):
        if len(rest) != 1:
            raise ValueError(f"say which column the limit is for, as in --limit '{(rest or ['C'])[0]}=-20%'.")
        quantities = rest
    keys = stresses.copy()
    if identity:
        keys[identity] = _names(table, identity, times.notna().to_numpy(), warnings)
    elif quantities:
        raise ValueError("name the column that tells the units apart (--id).")
    if identity and stresses.isna().to_numpy().any():  # written once for each unit
        is_same = keys[identity].eq(keys[identity].shift()) & times.gt(times.shift())
        keys[list(stresses)] = stresses = stresses.fillna(
            stresses.groupby((~is_same).cumsum().to_numpy()).transform("first")
        )
    kept = (times.notna() & keys.notna().all(axis=1)).to_numpy()
    leave_out(~kept, table.index, f"with no value in {' or '.join([time, *keys])}", warnings)
    table, keys, stresses, when = table[kept], keys[kept], stresses[kept], times.to_numpy()[kept]
    if identity and not pd.DataFrame({"unit": keys[identity], "time": when}).duplicated().any():
        keys = keys[[identity]]  # else each level of stress numbers its units anew

    if quantities:
        found = dict(column(table, name) for name in quantities)
        values = {name: reading_values(table[name]) for name in found}
        others, units = table[[name for name in table if name not in (time, identity, *stresses, *found)]], []
        for rows in _groups(keys):
            own = {name: (when[rows], each[rows]) for name, each in values.items()}
            unit = unit_record(_label(keys, rows[0], None, identity), stresses.iloc[rows], own)
            steady = {name: cells.iloc[0] for name, cells in others.iloc[rows].items() if cells.nunique() == 1}
            units.append(replace(unit, others=steady))
    else:
        found = {UNNAMED: _common_unit(table, rest := _unit_columns(table, rest, warnings))}
        values = {name: reading_values(table[name]) for name in rest}
        units = [
            unit_record(_label(keys, rows[0], name, None), stresses.iloc[rows], {UNNAMED: (when[rows], each[rows])})
            for rows in _groups(keys)
            for name, each in values.items()
            if not np.isnan(each[rows]).all()
        ]
    return Readings(time, {time: time_unit(time, written), **found}, units)


def _unit_columns(table: pd.DataFrame, names: Sequence[str], warnings: list[str]) -> list[str]:
    def is_other(name: str) -> bool:
        is_setting = bool(_SETTING.fullmatch(fold(split_unit(name)[0])))
        return is_setting or any(map(_SUMMARY.fullmatch, words(name)))

    if others := list(filter(is_other, names)):
        warnings.append(f"Not taken as units' readings: {', '.join(others)}.")
    return [name for name in names if name not in others]


def _common_unit(table: pd.DataFrame, names: Sequence[str]) -> str:
    units = {column(table, name)[1] for name in names} - {""}
    if len(units) > 1:
        raise ValueError(
            f"the columns of readings have different units: {', '.join(sorted(units))}. Give them one, or with a row "
            "for each unit and time, say which column the limit is for, as in --limit 'C=-20%'."
        )
    return next(iter(units), "")
