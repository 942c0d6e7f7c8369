"""Which column gives the ambient, the load, the speed and each parameter, and what is said of the rest."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from . import advice, signals
from .headings import LOAD, SPEED, TIME, TORQUE, Heading, ambients, find
from .log import Choice, Log
from .request import ROLES
from .units import unit_of


class Signals(NamedTuple):
    T_amb: np.ndarray | None
    load: np.ndarray | None
    speed: np.ndarray | None
    parameters: dict[str, np.ndarray]


def _driving(log: Log, parameters: Sequence[str]) -> dict[str, Choice]:
    """The column of each parameter that has one."""
    clock, by_name = find(log.free, TIME), {name.casefold(): name for name in parameters}
    chosen = {role.casefold(): choice for role, choice in log.chosen.items() if role not in ("time", "duration")}
    found = {x.name.casefold(): Choice(x) for x in log.free if x != clock}
    declined = {role.casefold() for role in log.request.choices}
    found = {name: choice for name, choice in found.items() if name not in declined}
    own = {name: choice for name, choice in chosen.items() if name not in map(str.casefold, ROLES)}
    return {by_name[name]: choice for name, choice in (found | own).items() if name in by_name}


def _shaft(log: Log, role: str, choice: Choice | None, hours: np.ndarray, is_alone: bool) -> np.ndarray | None:
    """A speed or a torque. Beside other columns, one found by its name may be another, such as the wind's speed."""
    try:
        return None if choice is None else signals.share(log, role, choice, hours)
    except ValueError as error:
        if is_alone or role in log.chosen:
            raise
        log.notes.append(f"the {role} is not used: {str(error).rstrip('.')}")
        return None


def _note_load_beside_speed(log: Log, load: Heading, share: np.ndarray, speed: np.ndarray) -> None:
    if unit_of(load.unit).quantity in ("power", "apparent power"):
        log.notes.append(
            f"beside a speed, the drive takes its load as a torque, and {load.name} is a power. "
            "Name a column of torque or current if the file has one"
        )
    if (share < 0).any() and (speed < 0).any():
        row = log.table.index[int(np.argmax(speed < 0))]
        log.notes.append(
            f"a negative load brakes and a positive one drives, also where the speed is negative, as in row {row}. "
            "If the load's sign is the torque's direction, name its column torque"
        )


def read_signals(log: Log, hours: np.ndarray, parameters: Sequence[str]) -> Signals:
    """A column that the user named wins over one that is found by its name."""

    def choice(role: str, found: Heading | None, *rivals: str) -> Choice | None:
        return log.chosen.get(role) or (Choice(found) if found and log.is_open(role, *rivals) else None)

    driving = _driving(log, parameters)
    used = {each.heading.name for each in driving.values()}
    others = [each for each in log.free if each.name not in used]
    ambient = choice("T_amb", next(iter(ambients(log.free)), None))
    load = choice("load", find(others, LOAD, "share"), *log.chosen.keys() & {"torque"})
    speed = choice("speed", find(others, SPEED, "share"))
    torque = choice("torque", None if load or parameters else find(others, TORQUE, "share"))
    if not (ambient or load or speed or torque or driving):
        raise ValueError(advice.nothing_usable(log, parameters))

    T_amb = signals.temperature(log, ambient, hours) if ambient else None
    share = signals.share(log, "load", load, hours) if load else None
    speeds = _shaft(log, "speed", speed, hours, not (ambient or load or driving))
    if (torques := _shaft(log, "torque", torque, hours, not ambient and speeds is None)) is not None:
        share = signals.load_of_torque(torques, speeds)
    elif load and share is not None and speeds is not None:
        _note_load_beside_speed(log, load.heading, share, speeds)
    columns = {name: signals.parameter(log, each, hours) for name, each in driving.items()}
    if ambient and T_amb is not None and "T_amb" in log.chosen:
        columns |= {name: T_amb for name in parameters if name.casefold() == "t_amb"}

    used |= {each.heading.name for each in (ambient, load, speed, torque) if each}
    if parameters:
        advice.note_no_parameters(log, used, parameters)
    else:
        followed = (load or torque) if share is not None else None
        advice.note_unused_loads(log, used, followed.heading if followed else None)
        advice.note_unused_temperatures(log, used, ambient.heading if ambient else None)
        if speed is None:
            advice.note_unused_speeds(log, used)
    return Signals(T_amb, share, None if speeds is None else np.abs(speeds), columns)
