"""The heatsinks' own limits, and their fans, which run all the time in the ambient air."""

from collections.abc import Iterator

import numpy as np

from circuits import wearout
from circuits._model.arrays import Values, only
from circuits.thermal._extrusions import COVERED, RATED_RISE

from ._dies import WorkingDies
from ._hardware import Cooling, Hardware
from ._outcome import NEVER, Outcome, Wear

UNEVEN = 1.25  # the most heat on one extrusion over its even share; an assumption
FAN_SHAPE = 1.1  # Weibull; it gives the mean life of 7 × L10 that Jamicon states for its fans


def most_extrusions(dies: WorkingDies, cooling: Cooling | None) -> np.ndarray:
    """Over how many the heat of the semiconductors on this cooling spreads about evenly. None is the common one.

    A piece stands on one extrusion. Dies that have no package are taken as half bridges.
    """
    heat, pieces = dict[object, Values](), dict[object, float]()
    for part in (each for each in dies.parts if (each.case and each.case.cooling) == cooling):
        device, names = part.device or part.diode, (part.name, getattr(part, "diode_name", None))  # type: ignore[union-attr]
        piece = (part.case, device) if part.item.quantity else next(iter(heat), None)  # or it is inside the first
        for each in (each for each in dies.junctions if each.die.name in names):
            watts = each.watts.reshape(dies.outcome.line.tabled, -1).mean(axis=1)
            heat[piece] = heat.get(piece, 0.0) + each.die.quantity * watts
        pieces[piece] = pieces.get(piece, 0) + part.item.quantity / (device.package.holds if device.package else 2)
    if not heat:
        return np.ones(dies.outcome.line.designs)
    counts = np.ceil(np.array([*pieces.values()]) - 1e-9).clip(1)
    hottest = np.max([1e-300 + watts / count for watts, count in zip(heat.values(), counts, strict=True)], axis=0)
    even = np.floor(UNEVEN * (sum(heat.values()) + 1e-290) / hottest)
    return np.asarray(even.clip(1, min(counts.sum(), Cooling.MOST_PIECES)))


def check_pieces(hardware: Hardware, dies: WorkingDies) -> None:
    """Extrusions side by side are as one only if each has its share of the heat."""
    for number, cooling in enumerate(hardware.coolings):
        if np.all(cooling.heatsink.pieces == 1):
            continue
        most = np.maximum(most_extrusions(dies, cooling if number else None) // np.maximum(cooling.quantity, 1), 1)

        def reason(pieces: float, most: float, name: str = cooling.name) -> str:
            return (
                f"no extrusion makes a {name} of so low a resistance: it would take {pieces:g} side by side, and the "
                f"heat can be spread over {most:g} at most. Raise heatsink, or use a catalogue's cold plate"
            )

        is_too_low, found = cooling.heatsink.pieces > most, dies.outcome.found
        if cooling.advisory:
            found.warn(
                is_too_low, f"No extrusion makes a {cooling.name} of so low a resistance: it needs a cold plate."
            )
        else:
            found.refuse(is_too_low, reason, cooling.heatsink.pieces, most)


def fan_power(hardware: Hardware) -> Values:
    return sum(each.quantity * each.fan.quantity * each.fan.power for each in hardware.coolings if each.fan)


def wear_fans(hardware: Hardware, outcome: Outcome) -> None:
    """They are one group, which fails with the first of them and is replaced as a whole."""
    line, lives, hazard, price = outcome.line, [], 0.0, 0.0
    for cooling in hardware.coolings:
        if fan := cooling.fan:
            lives.append(1 / line.mean(1 / wearout.fan_life(line.ambient, fan.L10, fan.T_rated)))
            hazard = hazard + cooling.quantity * fan.quantity * lives[-1] ** -FAN_SHAPE
            price = price + cooling.quantity * fan.quantity * fan.price
            outcome.found.warn(
                line.ambient.max(axis=0) > fan.T_max,
                "The air is hotter than the fan on the bill is rated for, so life_fan is extrapolated.",
            )
    if lives:
        outcome.found.report(life_fan=np.min(lives, axis=0))
        outcome.wear["fan"] = Wear(wearout.weibull_through(hazard ** (-1 / FAN_SHAPE), 0.1, FAN_SHAPE), price)
    elif any(each.spares_fan for each in hardware.coolings):
        outcome.found.report(life_fan=NEVER)


def assumptions(hardware: Hardware) -> Iterator[str]:
    """Of one design."""
    extruded = [each for each in hardware.coolings if " extrusion " in str(np.ravel(each.heatsink.name)[0])]
    for has_fan in dict.fromkeys(bool(each.fan) for each in extruded):
        air = (
            "all of its fans' air ducted through it"
            if has_fan
            else f"its fins upright and {RATED_RISE:g} K above free air"
        )
        yield f"An extrusion's resistance is calculated, with {air} and parts on {COVERED:.0%} of its base."
    if fan := hardware.cooling and hardware.cooling.fan:
        yield f"The fan has an L10 of {only(fan.L10):,.0f} h at {only(fan.T_rated):g} °C."
