"""What a design review asks of one converter: where its heat comes from, and what its life rests on."""

from collections.abc import Iterator, Sequence

import numpy as np

from circuits._model import Band, Review
from circuits._model.quantity import format_quantity
from circuits.capacitors import FREQUENCIES

from . import _cans, _dies
from ._hardware import Capacitors, Hardware
from ._outcome import Outcome
from ._stress import Ripple, Stress, stresses_on

EDGES = (180, 500, 1500, 5e3, 15e3, 50e3)  # Hz; the first two part a single-phase ripple from a three-phase one
_TEXTS = [format_quantity(edge, "Hz") for edge in EDGES]
LABELS = (f"below {_TEXTS[0]}", *map("{} to {}".format, _TEXTS, _TEXTS[1:]), f"above {_TEXTS[-1]}")


def _bands(part: Capacitors, ripples: Sequence[Ripple], outcome: Outcome) -> list[Band]:
    """Over a mission, their means."""
    line, band = outcome.line, np.searchsorted(EDGES, FREQUENCIES)
    T_hot = float(line.mean(outcome.temperatures[part.name]))
    by_frequency = np.array([each.spectrum for each in ripples]).T
    squares = np.array([line.mean(line.blend(points.tolist())) for points in by_frequency], float).clip(0)
    heat = np.bincount(band, squares * [part.bank.can.esr_at(f, T_hot) for f in FREQUENCIES])
    watts, rms = heat / (heat.sum() or 1) * outcome.losses[part.name], np.sqrt(np.bincount(band, squares))
    return [
        Band(label, float(i), float(p)) for label, i, p in zip(LABELS, rms, watts, strict=True) if i > rms.max() / 100
    ]


def _losses(hardware: Hardware, outcome: Outcome) -> dict[str, float]:
    losses, line = {name: float(watts) for name, watts in outcome.losses.items()}, outcome.line
    dies = {each.die.name: _dies.mean_loss(each, line) for each in outcome.junctions}
    total = sum(losses.pop(name, 0.0) for name in {cooling.name for cooling in hardware.coolings})
    losses |= {name: total * watts / (sum(dies.values()) or 1) for name, watts in dies.items()}
    names = {"circuit": "windings and resistors", **{part.name: f"{part.name}, core" for part in hardware.coils}}
    losses = {names.get(name, name): watts for name, watts in losses.items() if watts > 0}
    return dict(sorted(losses.items(), key=lambda each: -each[1]))


def _assumptions(hardware: Hardware, outcome: Outcome) -> Iterator[str]:
    service = outcome.service
    air = f"in air at {service.T_amb + service.T_offset:g} °C"
    yield f"It works day and night, {f'through the profile {service.profile.name}' if service.profile else air}."
    for part in hardware.capacitors:
        can = part.bank.can
        esr, C = can.aged(1.0)
        yield (
            f"The {part.name} lasts {can.life:,.0f} h at a hot spot of {can.T_rated:.0f} °C and its rated voltage, and "
            f"twice that for each {can.doubling(part.life_law, part.B):g} K less. By then {can.failed_share:.0%} have "
            f"reached {esr:g} times their ESR and {C:.0%} of their C (Weibull shape {_cans.SHAPE:g}). "
            f"A can sheds its heat through {can.R_th:.3g} K/W."
        )
    if hardware.semiconductors:
        yield "The switches wear by Scheuermann's power-cycling law for SKiM63 modules, taken as one die's B10."
    if fan := hardware.cooling and hardware.cooling.fan:
        yield f"The fan has an L10 of {fan.L10:,.0f} h at {fan.T_rated:g} °C."
    if generic := [item.role for item in outcome.found.bill if "generic" in item.part or item.part.startswith("GEN-")]:
        yield f"Generic parts, whose figures and prices are typical and no maker's: {', '.join(generic)}."
    yield f"Random failures follow MIL-HDBK-217F, for {service.quality} parts in the environment {service.environment}."


def review(hardware: Hardware, stresses: Sequence[Stress], outcome: Outcome) -> Review:
    bands = {part.name: _bands(part, stresses_on(part.name, stresses), outcome) for part in hardware.capacitors}
    return Review(outcome.found.ratings, _losses(hardware, outcome), bands, list(_assumptions(hardware, outcome)))
