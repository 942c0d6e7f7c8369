"""The loss tables and formulas of a PLECS thermal description, as functions on a grid."""

import re
from collections.abc import Callable, Mapping, Sequence
from xml.etree.ElementTree import Element

import numpy as np

from circuits._spice import Value, at
from circuits._spice.expressions import combined, parse
from circuits.semiconductors import along

MOST_POINTS, MOST_OTHERS = 1000, 50  # on the axis of current, and on each other one


def numbers(text: str | None, what: str) -> np.ndarray:
    try:
        values = np.array(re.sub(r"[\[\];]|,\s", " ", text or "").split(), float)
    except ValueError:
        values = np.array([])
    if not (len(values) and np.isfinite(values).all()):
        raise ValueError(f"{what} is {(text or '').strip()[:40]!r}, where numbers are needed")
    return values


def _axis(parent: Element, tag: str, most: int = MOST_OTHERS) -> np.ndarray:
    values = numbers(parent.findtext(tag), f"{parent.tag}'s {tag}")
    if len(values) > most or len(set(values)) < len(values):
        raise ValueError(f"{parent.tag}'s {tag} repeats a value, or has more than the limit of {most}")
    return values


def _cells(holder: Element, axes: Sequence[np.ndarray], what: str) -> tuple[list[np.ndarray], np.ndarray]:
    """The axes in rising order, and the scaled values on them. The last axis runs along a row."""
    rows = [numbers(each.text, f"a row of {what}") for each in holder.iter() if not len(each)]
    shape = [len(axis) for axis in axes]
    if {len(row) for row in rows} != {shape[-1]} or len(rows) != np.prod(shape[:-1]):
        raise ValueError(f"the table of {what} is not {' × '.join(map(str, shape))}, as its axes are")
    table = np.reshape(rows, shape) * numbers(holder.get("scale", "1"), f"the scale of {what}")[0]
    return [np.sort(axis) for axis in axes], table[np.ix_(*map(np.argsort, axes))]


def _lookup(table: Element) -> Callable[..., np.ndarray]:
    """A custom table of one to three arguments."""
    from scipy.interpolate import RegularGridInterpolator

    tags = [tag for tag in ("ZAxis", "YAxis", "XAxis") if table.find(tag) is not None]
    if (holder := table.find("FunctionValues")) is None or not tags:
        raise ValueError("its table has no values")
    axes, values = _cells(holder, [_axis(table, tag, MOST_POINTS) for tag in tags], "a lookup")
    between = RegularGridInterpolator(axes, values, bounds_error=False, fill_value=None)
    return lambda *x: between(np.stack(np.broadcast_arrays(*x[::-1]), -1)).reshape(np.broadcast(*x).shape)


class Formula:
    """Read by the netlists' parser: arithmetic on the operating point, the file's variables and its lookups."""

    def __init__(self, text: str, package: Element, inputs: Sequence[str]) -> None:
        self._package, self._inputs, self._quoted = package, inputs, re.findall(r"'([^']*)'", text)
        self.used: dict[str, float] = {}
        places = iter(range(len(self._quoted)))
        self._value = parse(re.sub(r"'[^']*'", lambda _: str(next(places)), text), self)

    def value(self, name: str) -> Value:
        if name in self._inputs:
            return lambda point: point[name]
        for variable in self._package.iter("Variable"):
            if (variable.findtext("Name") or "").strip() == name:
                self.used[name] = float(numbers(variable.findtext("DefaultValue"), f"the DefaultValue of {name}")[0])
                return self.used[name]
        if name == "pi":
            return np.pi
        raise ValueError(f"{name[:40]} is no variable of the file")

    def call(self, name: str, arguments: Sequence[Value]) -> Value | None:
        if name != "lookup":
            return None
        wanted = self._quoted[int(arguments[0])] if arguments and arguments[0] in range(len(self._quoted)) else ""  # type: ignore[arg-type]
        for table in self._package.iterfind(".//CustomTables/*"):
            if (table.findtext("Name") or "").strip() == wanted.strip():
                return combined(_lookup(table), *arguments[1:])
        raise ValueError(f"the file has no table {wanted[:40]!r}")

    def probe(self, text: str) -> Value:
        raise ValueError(f"{text[:40]} is no known function")

    def __call__(self, point: Mapping[str, float | np.ndarray]) -> float | np.ndarray:
        with np.errstate(all="ignore"):
            return at(self._value, point)


class Loss:
    """An energy or a voltage drop, by [temperature, voltage, current]. A drop has the one voltage 0."""

    def __init__(self, element: Element, package: Element) -> None:
        self.name, is_drop = element.tag, element.tag == "ConductionLoss"
        method = (element.findtext("ComputationMethod") or "Table only").lower()
        holder = element.find("VoltageDrop" if is_drop else "Energy")
        self.axes, self.table = [np.array([25.0]), np.zeros(1), np.zeros(1)], np.zeros((1, 1, 1))
        if holder is not None and ("table" in method or holder.find("*") is not None):
            voltages = np.zeros(1) if is_drop else _axis(element, "VoltageAxis")
            axes = [_axis(element, "TemperatureAxis"), voltages, _axis(element, "CurrentAxis", MOST_POINTS)]
            self.axes, self.table = _cells(holder, axes, self.name)
        elif "table" in method:
            raise ValueError(f"{self.name} has no table")
        if 0 not in self.axes[1]:  # no energy is lost at no voltage
            place = int(np.searchsorted(self.axes[1], 0))
            self.axes[1], self.table = np.insert(self.axes[1], place, 0), np.insert(self.table, place, 0, axis=1)
        self.text, self._tabled = (element.findtext("Formula") or "").strip(), "v" if is_drop else "E"
        self.formula = None
        if "formula" in method or (self.text and element.find("ComputationMethod") is None):
            try:
                self.formula = Formula(self.text, package, ["i", "v", "T", self._tabled])
            except (ValueError, TypeError) as error:
                raise self._refusal(str(error)) from None

    def _refusal(self, why: str) -> ValueError:
        return ValueError(f"the formula of {self.name}, {self.text[:120]!r}, cannot be evaluated: {why}")

    def reaches(self, v_sign: int, i_sign: int) -> bool:
        """Whether its axes go into this quadrant. An axis of the one value 0 says nothing."""
        signed = (v_sign * self.axes[1], i_sign * self.axes[2])
        return all(axis.max() > 0 or not axis.any() for axis in signed)

    def on(self, temperatures: Sequence[float], voltages: np.ndarray, currents: np.ndarray) -> np.ndarray:
        table, grid = self.table, [np.array(temperatures), voltages, currents]
        for axis, (known, wanted) in enumerate(zip(self.axes, grid, strict=True)):
            table = along(table, axis, known.tolist(), wanted.tolist())
        if not self.formula:
            return table
        point = dict(zip(("T", "v", "i"), np.ix_(*grid), strict=True)) | {self._tabled: table}
        try:
            values = np.broadcast_to(self.formula(point), table.shape)
        except ValueError as error:
            raise self._refusal(str(error)) from None
        is_idle = (currents == 0) | ((voltages == 0)[:, None] & (self._tabled == "E"))
        if not (np.isfinite(values) | is_idle)[1:-1].all():
            raise self._refusal("it gives no number at some points")
        return np.where(np.isfinite(values), values, 0.0)
