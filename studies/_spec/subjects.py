"""What a study runs: a built-in model, or a user's function. Each travels to a worker as a pickle."""

import ast
import dataclasses
import hashlib
import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

import circuits
from studies._files.text import read_bytes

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
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, Mapping):
        value = sorted(value.items())
    if isinstance(value, list | tuple):
        value = "".join(map(_digest, value))
    if not isinstance(value, bytes):
        value = value.tobytes() if isinstance(value, np.ndarray) else repr(value).encode()
    return hashlib.sha256(value).hexdigest()[:32]


@dataclass(frozen=True)
class BuiltIn:
    """A model of the package `circuits`: by its name, or a netlist, which travels with it."""

    name: str
    fixed: Point
    records: Mapping[str, Mapping[str, Any]]
    netlist: Any = None

    @property
    def model(self) -> circuits.Model:
        return self.netlist or circuits.model(self.name)

    def digest(self) -> str:
        return _digest([self.netlist.text if self.netlist else self.name, self.fixed, self.records, physics_digest()])

    def values(self, point: Point) -> Point:
        """All of the model's settings, with each part, device and profile in place of its name."""
        values = self.fixed | point
        for name, records in self.records.items():
            if name in values:
                values[name] = records.get(values[name], values[name])
        return values

    def run(self, point: Point) -> circuits.Run:
        return self.model(**self.values(point))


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
        return _digest([self.name, self.files, self.fixed])


Subject = BuiltIn | UserFunction
