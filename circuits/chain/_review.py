"""What a design review asks of one converter: where its heat comes from, and what its life rests on."""

from collections.abc import Iterator, Sequence

import numpy as np

from circuits._model import Band, Review
from circuits._model.arrays import only
from circuits._model.quantity import format_quantity
from circuits.capacitors import FREQUENCIES, Capacitor

from . import _air, _dies, _resistors, _surges
from ._cans import ripple_limit
from ._cycling_laws import law_of
from ._hardware import Capacitors, Hardware
from ._outcome import Outcome
from ._stress import Ripple, Stress, stresses_on

EDGES = (180, 500, 1500, 5e3, 15e3, 50e3)  # Hz; the first two part a single-phase ripple from a three-phase one
_TEXTS = [format_quantity(edge, "Hz") for edge in EDGES]
LABELS = (f"below {_TEXTS[0]}", *map("{} to {}".format, _TEXTS, _TEXTS[1:]), f"above {_TEXTS[-1]}")


def _bands(part: Capacitors, ripples: Sequence[Ripple], outcome: Outcome) -> list[Band]:
    """Over a mission, their means."""
    line, band = outcome.line, np.searchsorted(EDGES, FREQUENCIES)
    T_hot = only(line.mean(outcome.temperatures[part.name]))
    spectra = line.gather([each.spectrum for each in ripples], 1)[:, 0]
    squares = np.concatenate([line.average(by_point) for by_point in spectra.T]).clip(0)
    heat = np.bincount(band, squares * part.bank.can.esr_at(FREQUENCIES, T_hot))
    watts, rms = heat / (heat.sum() or 1) * outcome.losses[part.name], np.sqrt(np.bincount(band, squares))
    return [
        Band(label, float(i), float(p)) for label, i, p in zip(LABELS, rms, watts, strict=True) if i > rms.max() / 100
    ]


def _losses(hardware: Hardware, junctions: Sequence[_dies.Junction], outcome: Outcome) -> dict[str, float]:
    losses, line = {name: only(watts) for name, watts in outcome.losses.items()}, outcome.line
    dies = {each.die.name: _dies.mean_loss(each, line) for each in junctions}
    total = sum(losses.pop(name, 0.0) for name in {cooling.name for cooling in hardware.coolings})
    losses |= {name: total * watts / (sum(dies.values()) or 1) for name, watts in dies.items()}
    names = {"circuit": "windings and resistors", **{part.name: f"{part.name}, core" for part in hardware.coils}}
    losses = {names.get(name, name): watts for name, watts in losses.items() if watts > 0}
    return dict(sorted(losses.items(), key=lambda each: -each[1]))


def _life_law(part: Capacitors, can: Capacitor) -> str:
    (life, T_0, V_0), (esr, C), failed = map(only, can.reference), map(only, can.aged(1.0)), only(can.failed_share)
    voltage = f"{V_0:g} V" if can.is_fitted("tested_V") else "its rated voltage"
    if can.fitted and can.fitted.activation_energy is not None:
        heat = f"follows Arrhenius's law with {only(can.fitted.activation_energy):g} eV"
    else:
        heat = f"twice that for each {only(can.doubling(part.life_law, part.B)):g} K less"
    power = f" Its life goes as V^−{only(can.voltage_exponent):g}." if can.is_fitted("voltage_exponent") else ""
    end = (
        "failed as in its test"
        if can.is_fitted("tested_B10")
        else f"reached {esr:g} times their ESR and {C:.0%} of their C"
    )
    return (
        f"The {part.name} lasts {life:,.0f} h at a hot spot of {T_0:.0f} °C and {voltage}, and {heat}. "
        f"By then {failed:.0%} have {end} (Weibull shape {only(can.shape):g}).{power}"
    )


def _assumptions(hardware: Hardware, outcome: Outcome) -> Iterator[str]:
    service = outcome.service
    air = f"in air at {only(service.T_amb + service.T_offset):g} °C"
    yield f"It works day and night, {f'through the profile {service.profile.name}' if service.profile else air}."
    for part in hardware.capacitors:
        can = part.bank.can.in_air(service.air_speed)
        yield f"{_life_law(part, can)} A can sheds its heat through {only(can.R_th):.3g} K/W."
        if (coupling := only(part.coupling)) and hardware.cooling and hardware.cooling.quantity:
            yield f"The air around the {part.name} takes {coupling:.0%} of the heatsink's rise. `coupling` sets that."
        if (rated := only(can.I_rated)) < np.inf:
            yield (
                f"The {part.name}'s ripple current is given for one can, as the current at "
                f"{format_quantity(only(can.f_rated), 'Hz')} that heats it as much. Its limit is for cool air: "
                f"{only(ripple_limit(part, service)) / rated:.2g} times the {rated:.3g} A that it is rated for there. "
                "`ripple_allowance` lowers that."
            )
    yield from dict.fromkeys(law_of(part, service).assumption for part in hardware.semiconductors)
    devices = [part.device for part in hardware.semiconductors if part.device]
    yield from dict.fromkeys(each.package.remark for each in devices if each.package and each.package.remark)
    yield from _air.assumptions(hardware)
    if hardware.brake:
        yield f"The {hardware.brake.name} {_resistors.ASSUMPTION}."
    bill = outcome.found.designs[0].bill
    if generic := [item.role for item in bill if "generic" in item.part or item.part.startswith("GEN-")]:
        yield f"Generic parts, whose figures and prices are typical and no maker's: {', '.join(generic)}."
    yield f"Random failures follow MIL-HDBK-217F, for {service.quality} parts in the environment {service.environment}."


def review(
    hardware: Hardware, stresses: Sequence[Stress], junctions: Sequence[_dies.Junction], outcome: Outcome
) -> Review:
    bands = {part.name: _bands(part, stresses_on(part.name, stresses), outcome) for part in hardware.capacitors}
    of_event = _surges.remarks(hardware, junctions, stresses[0].event, outcome.line) if stresses[0].event else ()
    return Review(
        outcome.found.designs[0].ratings,
        _losses(hardware, junctions, outcome),
        bands,
        [*_assumptions(hardware, outcome), *of_event, *outcome.found.designs[0].assumptions],
    )
