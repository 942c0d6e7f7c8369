"""The papers' conventions for cans and failure rates, and their sweeps."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from circuits import chain
from circuits.capacitors import Capacitor
from circuits.capacitors._families import screw_terminal
from circuits.chain._dies import die_rates
from circuits.semiconductors import Device


def papers_can(C: float, V_R: float, T_rated: float, esr_scale: float = 1.0) -> Capacitor:
    """A screw-terminal can, in a grade for this temperature: the family's rated life and limit move with it."""
    can = screw_terminal(C, V_R)
    return replace(can, esr=can.esr * esr_scale, T_rated=can.T_rated + T_rated - can.T_max, T_max=T_rated)


def switch_laws(p: Any, device: Device, V: float, quantity: int, prefix: str = "") -> dict[str, chain.RateLaw]:
    """Of a switch and its diode that block V volts. A MOSFET has no separate diode."""
    switch, *diode = die_rates(p, device, min(V / device.V_rated, 1.0))
    return {
        prefix + "switch": chain.RateLaw(quantity, lambda T: switch(T[prefix + "switch"])),
        prefix + "diode": chain.RateLaw(quantity, lambda T: diode[0](T[prefix + "diode"]) if diode else 0.0),
    }


def sweep(
    model: Callable[..., Any], p: Any, name: str, values: Sequence[float], **changes: Any
) -> Callable[[str], tuple[Any, Any]]:
    """Runs them once, and gives a chart's series for any response, with gaps where the run is not ok."""
    runs = [model(**vars(p) | changes | {name: value}) for value in values]
    found: list[Mapping[str, float]] = [run.responses if run.status == "ok" else {} for run in runs]
    return lambda response: (np.array(values), np.array([each.get(response, np.nan) for each in found]))
