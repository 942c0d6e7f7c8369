"""The unit of a `.param`, from what it is used as."""

from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from circuits._spice import Circuit, at

LEVELS = {
    "r": ("Ω", "Resistance"), "c": ("F", "Capacitance"), "l": ("H", "Inductance"), "k": ("", "Coupling"),
    "v": ("V", ""), "i": ("A", ""),
}  # fmt: skip


def unit_of(circuit: Circuit, nominal: Mapping[Any, Any], key: str) -> str:
    """Empty unless it is all of an element's value, a DC source's level, or a source's frequency."""
    marker, units = (nominal[key] or 1.0) * 1.0123456789, set()
    with suppress(ValueError), np.errstate(all="ignore"):
        values = circuit.values({key: marker})
        for each in circuit.of_kind("rlcvi"):
            shape, uses = each.shape, []
            if not shape:
                uses = [(LEVELS[each.kind][0], at(each.values["value"], values))]
            elif shape.kind == "dc":
                uses = [(LEVELS[each.kind][0], at(shape.arguments[0], values))]
            elif shape.kind == "sin":
                uses = [("Hz", at(shape.arguments[2], values))]
            elif shape.kind == "pulse" and len(shape.arguments) > 6:
                period = at(shape.arguments[6], values)
                uses = [("s", period), ("Hz", np.divide(1, period))]
            units |= {unit for unit, value in uses if abs(value / marker - 1) < 1e-12}
    return units.pop() if len(units) == 1 else ""
