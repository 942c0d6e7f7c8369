"""Mission profiles from weather files, loggers and duty tables.

`request` reads what the user says of the columns, `layouts` makes one table of the file, and `log` joins the two.
`times` finds, with `stamps` and `duty`, how long each row lasts, and `roles`, with `signals`, what it holds.
"""

import os
from collections.abc import Callable, Sequence
from pathlib import Path

from circuits.mission import Profile
from studies._files.grid import read_grids
from studies._files.text import about

from .layouts import epw_table, is_epw, plain_table
from .log import Log
from .request import Request, read_choices, split_name
from .roles import read_signals
from .times import put_in_order


def read_profile(path: str | os.PathLike[str], parameters: Sequence[str] = ()) -> Profile:
    """Read a weather file, a logger's file or a duty table. What was mended or guessed is in `warnings`.

    Columns are found by their names, or named after the file's: "log.csv#load=AC Power/5 kW,T_amb=Air,time=Stamp".
    The keys are time, duration, T_amb, load, torque, speed and sheet, and a rated value follows a slash.
    A negative load brakes. With no load, a torque stands for it, and brakes where its sign is not the speed's.
    A column with the name of one of a netlist's `parameters` holds that parameter's values, and each is a key too.
    """
    return profile_named(os.fspath(path), parameters, Path)


def profile_named(text: str, parameters: Sequence[str], locate: Callable[[str], Path]) -> Profile:
    """As `read_profile`, where `locate` finds a file from its name."""
    file, after = split_name(text, locate)
    path = locate(file)
    with about(path):
        request = Request(file, read_choices(after, parameters))
        grids = read_grids(path, request.choices.get("sheet"))
        if is_epw(grids[0]):
            (table, starts), written = epw_table(grids[0], path.name), dict[str, str]()
        else:
            named = [each for text in request.choices.values() for each in (text, text.rpartition("/")[0])]
            (table, written), starts = plain_table(grids, path.name, [*parameters, *named]), None
        log = Log(table, request, written)
        starts, hours = put_in_order(log, starts)
        T_amb, load, speed, columns = read_signals(log, starts, parameters)
    return Profile(hours, T_amb, load, path.name, tuple(f"{path.name}: {note}." for note in log.notes), speed, columns)
