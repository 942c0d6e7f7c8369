"""What to write after the file's name so that a column is used."""

from collections.abc import Collection, Sequence

import pandas as pd

from .headings import AMBIENT, LOAD, SPEED, TIME, Heading, find, loads, temperatures
from .log import Log, with_role_unit
from .units import unit_of

MOST_NAMED = 8


def _numbers(log: Log, heading: Heading) -> pd.Series:
    values = pd.to_numeric(log.table[heading.name], errors="coerce").astype(float)
    return values[values.abs().lt(1e30) & (values != -9999)]


def listed(headings: Sequence[Heading]) -> str:
    more = f" and {len(headings) - MOST_NAMED} more" if len(headings) > MOST_NAMED else ""
    return ", ".join(each.name for each in headings[:MOST_NAMED]) + more


def how_to_use(log: Log, role: str, heading: Heading) -> str:
    """For a load, a torque or a speed: "write 'log.csv#load=P/4.8 kW', with ..."."""
    heading, values = with_role_unit(heading, role), _numbers(log, heading)
    others = {"load": {"torque": None}, "torque": {"load": None}}.get(role, {})
    if unit_of(heading.unit).quantity == "share":
        return f"write {log.request.written(**others, **{role: heading.name})}"
    peak = f"{(values.abs().max() if len(values) else 0) or 1:.4g} {heading.unit}".strip()
    text = log.request.written(**others, **{role: f"{heading.name}/{peak}"})
    return f"write {text}, with the rated value in place of this peak of {peak}"


def _role_of(heading: Heading) -> str:
    return "torque" if "torque" in heading.words or unit_of(heading.unit).quantity == "torque" else "load"


def _unused(log: Log, headings: Sequence[Heading], used: Collection[str]) -> list[Heading]:
    return [each for each in headings if each.name not in used and len(_numbers(log, each))]


def note_unused_loads(log: Log, used: Collection[str], load: Heading | None) -> None:
    """Once the user has said which column is the load, or that none is, the others need no word."""
    if log.is_open("load", "torque") and (unused := _unused(log, loads(log.free), used)):
        instead = f"{load.name} is the load" if load else "the load is taken as constant"
        as_it_is = log.request.written(**{_role_of(load): load.name} if load else {"load": "none"})
        log.notes.append(
            f"{listed(unused)} {'is' if len(unused) == 1 else 'are'} not used, and {instead}. "
            f"To follow {unused[0].name}, {how_to_use(log, _role_of(unused[0]), unused[0])}. "
            f"To do without it, write {as_it_is}"
        )


def note_unused_temperatures(log: Log, used: Collection[str], ambient: Heading | None) -> None:
    """They are worth a word if no column is the ambient, or if its name is a bare "Temp" like theirs."""
    is_vague = ambient is None or ambient.key in ("temp", "temperature")
    unused = [x for x in _unused(log, temperatures(log.free), used) if not ambient or x.key.startswith("temp")]
    if log.is_open("T_amb") and is_vague and unused:
        instead = f"{ambient.name} is the ambient" if ambient else "the ambient is the parameter T_amb"
        log.notes.append(
            f"{listed(unused)} {'is' if len(unused) == 1 else 'are'} not used, and {instead}. "
            f"If {unused[0].name} is the ambient, write {log.request.written(T_amb=unused[0].name)}"
        )


def note_unused_speeds(log: Log, used: Collection[str]) -> None:
    """A shaft's, and not the wind's."""
    speeds = [with_role_unit(each, "speed") for each in log.free]
    shafts = [x for x in speeds if x.key == "rpm" or unit_of(x.unit).quantity == "rate of turning"]
    if log.is_open("speed") and (unused := _unused(log, shafts, used)):
        log.notes.append(
            f"{unused[0].name} is not used. For a drive to follow it, {how_to_use(log, 'speed', unused[0])}"
        )


def note_no_parameters(log: Log, used: Collection[str], parameters: Sequence[str]) -> None:
    """For a netlist. Of many columns, only those that look like a load are named."""
    known, clock = (*AMBIENT, *LOAD, *SPEED, *TIME, "date", "year", "month", "record", ""), find(log.free, TIME, "time")
    unused = [x for x in _unused(log, log.free, used) if x.key not in known and not (clock and x.name == clock.name)]
    is_settled = any(role not in ("time", "duration", "T_amb", "sheet") for role in log.request.choices)
    if is_settled or not (unused := loads(unused) or (unused if len(unused) <= 4 else [])):
        return
    if "load" in map(str.casefold, parameters):
        remedy = f"For load to follow {unused[0].name}, {how_to_use(log, 'load', unused[0])}"
    else:
        remedy = f"For one to follow it, write {log.request.written(PARAM=unused[0].name)} with its name for PARAM"
    log.notes.append(f"{listed(unused)} is no .param of the netlist, and is not used. {remedy}")


def nothing_usable(log: Log, parameters: Sequence[str]) -> str:
    """Why the file is refused, and the likeliest way to have it read."""
    usable = " or ".join(["T_amb", *(parameters[:12] or ["load", "speed"])])
    problem = f"a profile needs a column named {usable}; it has {', '.join(log.table.columns[:12])}."
    powers, warm = _unused(log, loads(log.free), ()), _unused(log, temperatures(log.free), ())
    if warm and not powers:
        return f"{problem} If {warm[0].name} is the ambient, write {log.request.written(T_amb=warm[0].name)}."
    varying = [each for each in _unused(log, log.free, ()) if _numbers(log, each).nunique() > 1]
    signals = [each for each in varying if not _numbers(log, each).is_monotonic_increasing] or varying[-1:]
    speeds = [each for each in signals if {"speed", "spd", "rpm", "mps", "mph", "kmh"} & set(each.words.split())]
    if not (candidates := powers or speeds or signals):
        return problem
    role = _role_of(candidates[0]) if powers or not speeds else "speed"
    return f"{problem} If {candidates[0].name} is the {role}, {how_to_use(log, role, candidates[0])}."
