"""From a study's subject to a function that gives points' records."""

import errno
import importlib.util
import inspect
import math
import os
import sys
import traceback
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

import circuits
from circuits.parameters import unknown_name
from studies._spec.measured import Measured
from studies._spec.subjects import BuiltIn, Point, Subject, UserFunction

from .operate import Case, finished, operated, records_of
from .record import Detail, Record

Evaluate = Callable[[Sequence[Point], Detail], list[Record]]


def whole_run(subject: Subject, point: Point) -> circuits.Run | None:
    """Of a built-in model, with all that a report shows."""
    with suppress(ValueError):  # a netlist's run that failed on a value
        if isinstance(subject, BuiltIn):
            (record,) = records_of(subject, [point], "run")
            return record.run and record.run.without_waveforms()
    return None


def _load_model(subject: BuiltIn) -> Evaluate:
    # Compiling must not count against a run's time limit.
    if subject.netlist:
        subject.netlist.warm_up()
    else:
        subject.model.tabulate([{}])

    def records(points: Sequence[Point], detail: Detail) -> list[Record]:
        try:
            if detail == "run":
                return [Record("ok", run=whole_run(subject, point)) for point in points]
            return records_of(subject, points, detail)
        except Exception as error:  # such as a tolerance that takes a value past its limits
            if len(points) > 1:
                return [records([each], detail)[0] for each in points]
            is_machines_fault = isinstance(error, OSError | MemoryError)  # such as a missing ngspice
            return [Record("failed", str(error).rstrip(".") or type(error).__name__, lasting=not is_machines_fault)]

    return records


def _as_record(result: object) -> Record:
    if not hasattr(result, "items"):
        return Record("failed", f"the function returned {type(result).__name__}, not a dict of responses")
    values = {str(name): value for name, value in result.items()}
    status, reason = str(values.pop("status", "ok")), str(values.pop("reason", ""))
    if status != "ok":
        return Record(
            "infeasible" if status == "infeasible" else "failed", reason or f"the function returned the status {status}"
        )
    responses, warnings = {}, []
    for name, value in values.items():
        try:
            responses[name] = math.nan if value is None else float(value)
        except (TypeError, ValueError):
            warnings.append(f"The function's {name} is not a number, and is left out.")
            continue
        if not math.isfinite(responses[name]):
            return Record("failed", f"the function returned {value} for {name}")
    return Record("ok", "", responses, warnings) if responses else Record("failed", "the function returned no numbers")


def _where(subject: UserFunction, error: BaseException) -> str:
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename.startswith(subject.folder)]
    place = f" ({Path(frames[-1].filename).name}, line {frames[-1].lineno})" if frames else ""
    return f"{type(error).__name__}: {str(error)[:500]}{place}"


def _import(subject: UserFunction) -> Callable[..., object]:
    file, _, name = subject.name.rpartition(":")
    path = Path(subject.folder, file)
    os.chdir(subject.folder)
    sys.path.insert(0, str(path.parent))
    module_name = "_users_model" if path.stem in sys.modules else path.stem
    spec = importlib.util.spec_from_file_location(module_name, path)
    assert spec
    module = sys.modules[module_name] = importlib.util.module_from_spec(spec)
    try:  # the very bytes that the store's digest is of
        exec(compile(subject.files[file], str(path), "exec"), vars(module))
    except BaseException as error:
        raise ValueError(f"{file} cannot be loaded: {_where(subject, error)}") from None
    if not callable(function := getattr(module, name, None)):
        functions = [key for key, value in vars(module).items() if callable(value)]
        raise ValueError(f"{file}: {unknown_name('function', name, functions)}")
    return function


def _load_function(subject: UserFunction) -> Evaluate:
    """Only a worker process calls this: it changes the working folder and the import path."""
    function, given = _import(subject), dict.fromkeys([*subject.fixed, *subject.arguments])
    signature = inspect.signature(function)
    if not any(each.kind is each.VAR_KEYWORD for each in signature.parameters.values()):
        for name in set(given).union(*subject.operation.corners.values()) - signature.parameters.keys():
            raise unknown_name(f"argument of {subject.name}", name, signature.parameters)
    try:
        signature.bind(**given)
    except TypeError as error:
        raise ValueError(f"{subject.name}: {error}. Make it a factor, or set it in [fixed].") from None

    def record(point: Point) -> Record:
        try:
            return _as_record(function(**subject.fixed | point))
        except circuits.Infeasible as reason:
            return Record("infeasible", str(reason))
        except BaseException as error:
            full_disk = isinstance(error, OSError) and error.errno in (errno.ENOSPC, errno.EDQUOT)
            return Record("failed", _where(subject, error), lasting=not (full_disk or isinstance(error, MemoryError)))

    def at_corners(case: Case) -> Record:
        every = [case.varied] if case.is_scenario else [{}, *map(dict, operation.corners.values())]
        return finished(operated(lambda at: record(case.design | at), every, operation.loops, as_set), operation)

    operation = subject.operation
    as_set = {name: each.default for name, each in signature.parameters.items()} | subject.fixed
    return lambda points, detail: [at_corners(Case.of(point)) if operation else record(point) for point in points]


def _load_fits(subject: Measured) -> Evaluate:
    def records(points: Sequence[Point], detail: Detail) -> list[Record]:
        rows = subject.predict(pd.DataFrame(points)).to_dict("records")
        return [Record("infeasible", why) if (why := row.pop("reason")) else Record("ok", "", row) for row in rows]

    return records


def load(subject: Subject) -> Evaluate:
    if isinstance(subject, Measured):
        return _load_fits(subject)
    return _load_model(subject) if isinstance(subject, BuiltIn) else _load_function(subject)
