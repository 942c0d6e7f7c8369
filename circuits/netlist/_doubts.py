"""Where a part would bear something other than what its figures are worked out from."""

from collections.abc import Iterator, Mapping

import numpy as np

from circuits import chain
from circuits._spice import TRANSISTORS, Element
from circuits._stress.capacitors import spectrum_of
from circuits._stress.commutation import unswitched

from . import _power as power
from ._design import Design, stated_resistance
from ._parts.semiconductors import Semiconductor
from ._point import Point, Solution

NOTABLE_LOSS, HEAVY_LOSS = 1e-3, 0.01  # of the output
FAR_APART = 4  # a ratio of two losses
NO_CURRENT = 1e-6  # of the most that a switch or a diode carries
# Assumptions: the least drive that gives a device its listed figures, over theirs; and the most V that a gate stands
LEAST_DRIVE, MOST_GATE = 0.8, {"Si": 20.0, "SiC": 22.0, "GaN": 7.0}


def _of_breakdowns(p: Point, solution: Solution, p_out: float) -> Iterator[str]:
    circuit = p.binding.circuit
    for each in power.breakdowns(circuit):
        if solution.state.watts[each.key] > NOTABLE_LOSS * p_out:
            name = circuit.elements[each.owner or each.key].name
            yield f"{name} breaks down. That loss is in the efficiency, but no part is checked for its heat."


def _of_bank(
    design: Design, p: Point, solution: Solution, element: Element, part: chain.Capacitors, p_out: float
) -> Iterator[str]:
    trace, name, bank = solution.trace, element.name, part.bank
    spectrum = spectrum_of(trace, trace.signals[element.current])
    drawn = sum(solution.state.watts[resistor.key] for resistor in design.parts[element] or ())
    if drawn > NOTABLE_LOSS * p_out and stated_resistance(p, element, solution.values) is None:
        heat = bank.heat(spectrum)
        if drawn > FAR_APART * bank.count * np.interp(p.whole.T_amb, heat.temperatures, heat.watts):
            yield (
                f"The ESR that is drawn for {name} makes its ripple, but its heat is that of a generic "
                f'{bank.can.kind} can with far less. To use one ESR for both, set "{name}.esr".'
            )
    switched = (port.i_rms for port in solution.state.ports if port.v_peak > 0)
    if spectrum.sum() < (NO_CURRENT * max(switched, default=0.0)) ** 2:
        yield (
            f"{name} carries no current, as when it is straight across an ideal supply. So it is sized for no ripple, "
            "and its life may be far too long. Draw the supply's cable before it, such as 1 µH and 20 mΩ."
        )


def _of_gate(p: Point, solution: Solution, transistor: Element, part: Semiconductor) -> Iterator[str]:
    """A generic device stands for one that suits a low drive. Only a real part has a remark."""
    device, name = part.device, transistor.name
    if not (device and (listed := device.charges.v_gate)):
        return
    if (drawn := p.binding.simulation.gate_voltage(transistor.key, solution.values, solution.levels)) is None:
        return
    if drawn < LEAST_DRIVE * listed and device.package and device.package.remark:
        yield (
            f"{name} is drawn with a gate drive of {drawn:.3g} V, but its losses are its part's at {listed:g} V. "
            "It may be far hotter, or not turn on. Raise the drive, or take a part that is listed at that voltage."
        )
    elif drawn > (most := max(MOST_GATE[device.material], listed)):
        yield f"{name} is drawn with a gate drive of {drawn:.3g} V, and such a gate usually stands {most:g} V at most."


def doubts_of(
    design: Design,
    p: Point,
    solution: Solution,
    banks: Mapping[Element, chain.Capacitors],
    devices: Mapping[Element, Semiconductor],
    p_out: float,
) -> Iterator[str]:
    yield from _of_breakdowns(p, solution, p_out)
    for element, part in banks.items():
        yield from _of_bank(design, p, solution, element, part, p_out)
    for port in solution.state.ports:
        if (main := port.position.main).kind in TRANSISTORS and main in devices:
            if unswitched(port).sum() > HEAVY_LOSS * p_out:
                yield (
                    f"{main.name} carries current while it blocks: in its linear region, in avalanche, or on slow "
                    "edges. That heat is in T_j and the efficiency, but its safe operating area is not checked."
                )
            yield from _of_gate(p, solution, main, devices[main])
