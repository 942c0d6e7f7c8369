"""A model and its settings as users write them: quantities, part numbers and file names."""

import os
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import circuits
from circuits.devices import read_device
from circuits.parameters import Parameter, unknown_name
from circuits.semiconductors import Device
from studies._files.netlists import Folders, folders_of, is_netlist, read_netlist

SAMPLES = Path(__file__).parents[1] / "_samples"
CATALOGUE_OF = {"Capacitor": "capacitors", "Choke": "chokes", "Device": "devices", "Heatsink": "heatsinks"}
_RANKED_BY_MTBF = ("aircraft-inverter", "leg-inverter", "wind-hydrogen")  # as their papers are


def located(folder: Path, name: str | os.PathLike[str]) -> Path:
    path, posix = folder / os.path.expanduser(name), folder / str(name).replace("\\", "/")
    return posix if not path.exists() and posix.exists() else path


def model_named(
    name: str | os.PathLike[str], folder: Path = Path(), parameters: Sequence[str] = (), search_path: Folders = ()
) -> circuits.Model:
    """A built-in model, or a netlist with the responses that these parameters give it."""
    if not is_netlist(name := os.fspath(name)):
        if "." in name:
            raise ValueError(
                f"{name[:100]!r} is no built-in model, and a netlist's name ends in .cir, .net or .sp. "
                "An LTspice schematic's ends in .asc."
            )
        if search_path:
            raise ValueError(f"a search path is for a netlist or a schematic, and {name[:100]} is neither.")
        return circuits.model(name)
    folders = [located(folder, each) for each in folders_of(search_path)]
    return read_netlist(located(folder, name.strip()), folders).with_parameters(parameters)


def headline(model: circuits.Model) -> list[str]:
    """The responses that a study is about unless it says otherwise: the life, the MTBF, or else all."""
    order = ("mtbf",) if model.name in _RANKED_BY_MTBF else ("life", "mtbf")
    return [name for name in order if name in model.responses][:1] or list(model.responses)


def driven_by_profile(model: circuits.Model | None) -> Sequence[str]:
    return getattr(model, "own_parameters", ())


def _fits(device: Device, parameter: str) -> bool:
    """Whether it is the kind of part for `rectifier`, or for the `device` of a converter or of some elements."""
    elements, _, key = parameter.lower().rpartition(".")
    is_diode, holds = device.lacks == "switch", device.package.holds if device.package else 1
    if key == "rectifier":
        return is_diode and holds == 6
    if elements.rpartition(".")[2].startswith("d"):
        return is_diode and (holds == 1 or "*" in elements)
    return not is_diode and (holds == 1 or "*" in elements or not elements)


class Inputs:
    """Looks up names, reading each file once. Paths are relative to `folder`. A profile may drive `driven`."""

    def __init__(
        self, folder: Path, catalogues: Mapping[str, str | os.PathLike[str]], driven: Sequence[str] = ()
    ) -> None:
        for kind in catalogues:
            if kind not in CATALOGUE_OF.values():
                raise unknown_name("kind of catalogue", kind, CATALOGUE_OF.values())
        self._folder, self._catalogues, self._driven = folder, catalogues, driven
        self._read: dict[tuple[str, Path], Any] = {}
        self._profiles: dict[str, object] = {}
        self._parts: dict[str, Mapping[str, object]] = {}
        for kind in catalogues:
            self.parts(kind)

    def _load(self, kind: str, name: str | os.PathLike[str]) -> Any:
        path = located(self._folder, name)
        if (kind, path) not in self._read:
            self._read[kind, path] = _read(kind, path)
        return self._read[kind, path]

    def _profile(self, text: str) -> object:
        from studies._files.profiles import profile_named

        if text not in self._profiles:
            self._profiles[text] = profile_named(text, self._driven, lambda name: located(self._folder, name))
        return self._profiles[text]

    def parts(self, kind: str) -> Mapping[str, object]:
        """The user's catalogue of this kind, or else the shipped one."""
        if kind not in self._parts:
            shipped = SAMPLES / f"{'real' if kind == 'devices' else 'generic'}-{kind}.csv"
            name = self._catalogues.get(kind) or shipped
            is_shipped = name == f"real-{kind}.csv" and not located(self._folder, name).exists()
            self._parts[kind] = self._load(kind, SAMPLES / name if is_shipped else name)
        return self._parts[kind]

    def _known(self, kind: str, name: str) -> Mapping[str, object]:
        """The catalogue of this kind, and behind it the real parts that ship if it lacks the name."""
        parts, shipped = self.parts(kind), SAMPLES / f"real-{kind}.csv"
        if name in parts or not shipped.exists():
            return parts
        return {**parts, **{x: part for x, part in self._load(kind, shipped).items() if x not in parts}}

    def every(self, parameter: Parameter) -> list[str]:
        """What "all" stands for: its choices, or the parts that can take its place."""
        kind = CATALOGUE_OF.get(parameter.record.__name__) if parameter.record else None
        if kind != "devices":
            return list(self.parts(kind) if kind else parameter.choices)
        if parameter.name.endswith("diode"):
            raise ValueError(f'{parameter.name} takes files, so it cannot be "all". List them.')
        parts = self.parts(kind).items()
        if names := [name for name, part in parts if isinstance(part, Device) and _fits(part, parameter.name)]:
            return names
        raise ValueError(f'{parameter.name} = "all": no part in the catalogue of devices is of the kind for it.')

    def _device(self, parameter: Parameter, text: str) -> object:
        """A file, or else a part. The `diode` of a switch can only be a file."""
        is_file = re.search(r"\.(json|xml)$", text, re.IGNORECASE) or os.path.isfile(located(self._folder, text))
        if is_file or parameter.name.endswith("diode"):
            return self._load("Device", text)
        parts = self._known("devices", text)
        if same := [part for name, part in parts.items() if name.casefold() == text.casefold()]:
            return same[0]
        if re.search(r"[/\\]|\.[A-Za-z]{3,4}$", text):
            return self._load("Device", text)
        fitting = [name for name, part in parts.items() if isinstance(part, Device) and _fits(part, parameter.name)]
        raise unknown_name(parameter.name, text, [*parameter.choices, *fitting])

    def value(self, parameter: Parameter, given: object) -> object:
        """The checked value that the model takes."""
        kind = parameter.record.__name__ if parameter.record else None
        if not kind or not isinstance(given, str | os.PathLike):
            return parameter.check(given)
        text = os.fspath(given).strip()
        own = None if parameter.name.endswith("diode") else CATALOGUE_OF.get(kind)
        if own and own in self._catalogues and text in self.parts(own):
            return self.parts(own)[text]
        try:
            return parameter.check(text)
        except ValueError as error:
            if kind == "Current" and not re.search(r"\.[A-Za-z]|#", text) and not (self._folder / text).is_file():
                raise
            if kind == "Device":
                return self._device(parameter, text)
            if kind not in CATALOGUE_OF:
                return self._profile(text) if kind == "Profile" else self._load(kind, text)
            parts = self._known(CATALOGUE_OF[kind], text)
            if same := [part for name, part in parts.items() if name.casefold() == text.casefold()]:
                return same[0]
            if parameter.low is not None and text[:1] in "0123456789.-":
                raise error from None
            raise unknown_name(parameter.name, text, [*parameter.choices, *parts]) from None


def _read(kind: str, path: Path) -> object:
    if kind == "Device":
        return read_device(path)
    # These load pandas, which a plain `simulate` does without.
    from studies._files.catalogues import read_catalogue
    from studies._files.currents import read_current

    if kind == "Current":
        return read_current(path)
    return read_catalogue(path, kind)
