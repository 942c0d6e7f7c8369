"""Mission profiles from EPW, TMY3 and plain tables."""

import os
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from circuits.mission import Profile
from studies._files.grid import read_grids
from studies._files.tables import key, table_of
from studies._files.text import about

from .headings import _AMBIENT, _LOAD, _SPEED, _TIME, _TORQUE, _ambient, _find
from .layouts import _epw_table
from .signals import _LOADS, _TEMPERATURES, _load_of_torque, _note_reverse, _share, _signal, _values
from .times import _durations, _in_hours, _times


def _driving(table: pd.DataFrame, parameters: Sequence[str], notes: list[str]) -> dict[str, str]:
    """The column of each parameter that has one."""
    clock, by_name = _find(table, ["duration", *_TIME]), {name.casefold(): name for name in parameters}
    found = {by_name[name.casefold()]: name for name in table if name.casefold() in by_name and name != clock}
    known = (*_AMBIENT, *_LOAD, *_SPEED, *_TIME, "duration", "date", "year", "month")
    unused = [name for name in table if name not in found.values() and key(name) not in known]
    if parameters and 0 < len(unused) <= 4:
        notes.append(f"{', '.join(unused)} is no .param of the netlist, and is not used")
    return found


def read_profile(path: str | os.PathLike[str], parameters: Sequence[str] = ()) -> Profile:
    """Read an EPW or TMY3 file, or a table with a time and T_amb, load or speed. What was mended is in `warnings`.

    A negative load brakes. With no load, a torque stands for it, and brakes where its sign is not the speed's.
    A column with the name of one of a netlist's `parameters` holds that parameter's values.
    """
    name, notes = Path(path).name, list[str]()
    with about(path):
        grids = read_grids(Path(path))
        lasting, driving = None, dict[str, str]()
        if any(key(str(row[0])) == "dataperiods" for row in grids[0].rows[:20]):
            table, hours = _epw_table(grids[0], name)
        else:
            wanted = (*_AMBIENT, *_LOAD, *_SPEED, *(map(key, parameters) if parameters else _TORQUE))
            table = table_of(
                grids,
                name,
                lambda each: key(each) in wanted or bool(_ambient([each])),
                text=lambda each: key(each) == "date",
            )
            lasting, driving = _find(table, ["duration"]), _driving(table, parameters, notes)
            hours = np.cumsum(_in_hours(table, lasting)) if lasting else _times(table, notes)
        others = table.drop(columns=list(driving.values()))
        ambient, load, speed = _find(table, _AMBIENT) or _ambient(table), _find(others, _LOAD), _find(others, _SPEED)
        torque = None if load or parameters else _find(table, _TORQUE)
        if not (ambient or load or speed or torque or driving):
            usable = " or ".join(["T_amb", *(parameters[:12] or ["load", "speed"])])
            raise ValueError(f"a profile needs a column named {usable}; it has {', '.join(table.columns[:12])}.")
        if lasting:
            durations = _in_hours(table, lasting)
        else:
            distinct, first = np.unique(hours, return_index=True)
            if len(distinct) < 0.9 * len(hours):
                raise ValueError(
                    f"{len(hours) - len(distinct)} rows repeat a time: give each its own, "
                    "such as hours since the start."
                )
            if len(distinct) < len(hours) or (np.diff(hours) < 0).any():
                notes.append(
                    f"rows were put in time order, and {len(hours) - len(distinct)} that repeat a time are left out"
                )
            table, hours = table.iloc[first], distinct
            durations = _durations(hours, table.index, notes)
        T_amb = None if ambient is None else _signal(table, ambient, hours, _TEMPERATURES, notes)
        share = None if load is None else _signal(table, load, hours, _LOADS, notes)
        speeds = _share(table, speed, hours, "speed", not (ambient or load or driving), notes)
        if (torques := _share(table, torque, hours, "torque", not (ambient or speed), notes)) is not None:
            share = _load_of_torque(torques, speeds)
        elif share is not None and speeds is not None:
            _note_reverse(share, speeds, table.index, notes)
        speeds = None if speeds is None else np.abs(speeds)
        columns = {name: _values(table, column, hours, notes) for name, column in driving.items()}
    return Profile(durations, T_amb, share, name, tuple(f"{name}: {note}." for note in notes), speeds, columns)
