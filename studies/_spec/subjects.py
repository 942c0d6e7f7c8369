"""What a study runs: a built-in model, a user's function, or fits to measured runs. Each can be pickled."""

import ast
import dataclasses
import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np

import circuits
from circuits.regulation import Loop
from studies._files.text import read_bytes

from .measured import Measured
from .operation import Operation

MAX_FILE_BYTES = 100_000_000
Point = dict[str, Any]


@cache
def physics_digest() -> str:
    """Changes whenever the built-in models' code does."""
    sources = sorted(Path(circuits.__file__).parent.rglob("*.py"))
    return _digest([path.read_bytes().replace(b"\r\n", b"\n") for path in sources])


def _digest(value: object) -> str:
    """Of the content alone: a catalogue saved again in another form is the same catalogue."""
    if dataclasses.is_dataclass(value):
        value = [getattr(value, each.name) for each in dataclasses.fields(value)]
    if isinstance(value, Mapping):
        value = sorted(value.items())
    if isinstance(value, list | tuple):
        value = "".join(map(_digest, value))
    if not isinstance(value, bytes):
        value = value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode()
    return hashlib.sha256(value).hexdigest()[:32]


def _operated(operation: Operation) -> list[object]:
    """For a digest. The corners' order decides a reason, and the columns'."""
    return [list(operation.corners.items()), operation.loops] if operation else []


@dataclass(frozen=True)
class BuiltIn:
    """A model of the package `circuits`: by its name, or a netlist, which travels with it."""

    name: str
    fixed: Point
    records: Mapping[str, Mapping[str, Any]]
    netlist: Any = None
    operation: Operation = field(default_factory=Operation)

    @cached_property
    def _inner_loops(self) -> list[Loop]:
        """A netlist closes them itself, at each point of a profile too, unless one holds what the chain finds."""
        own = {*self.netlist.with_parameters(()).responses, "p_out"} if self.netlist and self.operation.loops else ()
        return list(self.operation.loops) if all(loop.hold in own for loop in self.operation.loops) else []

    @property
    def outer_loops(self) -> Sequence[Loop]:
        """Those that are closed around whole runs."""
        return () if self._inner_loops else self.operation.loops

    @cached_property
    def model(self) -> circuits.Model:
        model: circuits.Model = self.netlist or circuits.model(self.name)
        return self.netlist.regulated(self._inner_loops) if self._inner_loops else model

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "model"}

    def check(self, point: Point) -> None:
        """Refuse now what no run could do."""
        values = self.values(point)
        if self.outer_loops and any(each.get("profile") for each in (values, *self.operation.corners.values())):
            loop = self.outer_loops[0]
            raise ValueError(
                f"{loop.parameter} cannot hold {loop.hold} through a profile: only a netlist's measures and its p_out "
                "are known at each of a profile's points."
            )
        if self.netlist:
            self.model.check(**values)  # type: ignore[attr-defined]
        elif values.keys() - self.model.parameters.keys():  # the variables of a device's file
            next(self.model.size([values]))

    def digest(self) -> str:
        model = self.netlist.text if self.netlist else self.name
        bound = sorted(self.netlist.binders) if self.netlist else []
        return _digest([model, bound, self.fixed, self.records, physics_digest(), *_operated(self.operation)])

    def values(self, point: Point) -> Point:
        """All of the model's settings, with each part, device and profile in place of its name."""
        return self.looked_up(self.fixed | point)

    def looked_up(self, settings: Mapping[str, Any]) -> Point:
        named = {name: self.records[name].get(x, x) for name, x in settings.items() if name in self.records}
        return {**settings, **named}


def _local_imports(path: Path, root: Path, found: dict[Path, bytes]) -> None:
    """Add the file, and the modules beside it that it imports."""
    if path in found or not path.is_file():
        return
    found[path] = read_bytes(path, MAX_FILE_BYTES)
    try:
        tree = ast.parse(found[path])
    except (SyntaxError, ValueError, RecursionError):
        return  # loading it will say so
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            level = getattr(node, "level", 0)
            base = path.parents[min(level, len(path.parents)) - 1] if level else root
            for alias in node.names:
                parts = [*filter(None, (getattr(node, "module", None) or "").split(".")), *alias.name.split(".")]
                for end in range(1, len(parts) + 1):
                    _local_imports(base.joinpath(*parts[:end]).with_suffix(".py"), root, found)
                    _local_imports(base.joinpath(*parts[:end], "__init__.py"), root, found)


@dataclass(frozen=True)
class UserFunction:
    """`files` holds the model, the modules that it imports and the study's listed files, by path from `folder`."""

    name: str
    folder: str
    files: Mapping[str, bytes]
    fixed: Point
    arguments: Sequence[str]
    operation: Operation = field(default_factory=Operation)

    @classmethod
    def read(
        cls, name: str, folder: Path, more: Sequence[str], fixed: Point, arguments: Sequence[str]
    ) -> "UserFunction":
        file, _, function = name.rpartition(":")
        if not (file.endswith(".py") and function.isidentifier()):
            raise ValueError(f'{name!r} must name a file and a function, as in "my_model.py:function".')
        found: dict[Path, bytes] = {}
        for each in (file, *more):
            if not (folder / each).is_file():
                raise ValueError(f"there is no file {each} beside the study.")
            if each.endswith(".py"):
                _local_imports(folder / each, (folder / file).parent, found)
            found[folder / each] = read_bytes(folder / each, MAX_FILE_BYTES)
        files = {Path(os.path.relpath(path, folder)).as_posix(): content for path, content in found.items()}
        return cls(f"{next(iter(files))}:{function}", str(folder), files, fixed, arguments)

    def digest(self) -> str:
        return _digest([self.name, self.files, self.fixed, *_operated(self.operation)])


Subject = BuiltIn | UserFunction | Measured
