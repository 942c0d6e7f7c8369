"""All that is measured on a circuit's steady state. Where a Circuit holds arrays, it stands for many circuits."""

import math
from contextlib import suppress
from itertools import repeat
from typing import Any, NamedTuple

import numpy as np

from circuits._arrays import either, many, trailing
from circuits._model import Infeasible
from circuits._model.jit import entry
from circuits.capacitors import FREQUENCIES

from . import distortion, measure
from .records import Circuit, Period
from .signals import SHORTEST, settled

NO_DEVICE = np.empty(0)
_OMEGA = 2 * np.pi * FREQUENCIES


class Summary(NamedTuple):
    v_dc: float
    v_min: float
    v_max: float
    i_cap_rms: float
    i_choke_rms: float
    i_out_rms: float  # of phase a
    i_choke_mean: float
    i_choke_min: float
    choke_slope_rms: float  # A/s
    i_out_peak: float
    p_supply: float
    p_load: float
    torque_pp: float  # N·m for each pole pair
    thd_line: float  # of the worst phase
    power_factor: float
    i_line_rms: float  # of the largest phase
    thd_out: float  # of phase a
    harmonic_square: float  # A², of all but the output's fundamental, in the mean of the phases


class Readings(NamedTuple):
    """Each has a row for each circuit."""

    summaries: np.ndarray
    bands: np.ndarray
    duties: np.ndarray


@entry
def read(
    values: tuple, counts: tuple, trace: tuple, first_rows: np.ndarray, grids: tuple, readings: tuple, row: int
) -> None:
    """Fill in a row of the Readings' fields. The grids are the bands' frequencies and the device's currents."""
    c, p, (lengths, gates, samples) = Circuit(*values), Period(*counts), trace
    (frequencies, currents), (summaries, bands, duties) = grids, readings
    T = p.line_sixths / (6 * c.f_line)
    # Unless the period is whole half cycles of the output, the phases take turns and so are alike.
    phases_differ = p.out_sixths % 3 == 0 and abs(6 * c.f_out * T / p.out_sixths - 1) <= 1e-9
    link = measure.summary(lengths, samples, phases_differ)
    powers = measure.line_powers(lengths, samples, first_rows, T, p.line_sixths, p.carrier_halves)
    measure.band_powers(powers, T, link[3] ** 2, frequencies, bands[row])
    if len(currents):
        thd, (i_a, i_b, i_c) = distortion.supply(lengths, samples, first_rows, T, p.line_sixths)
        u = c.unbalance  # the two sequences are in phase on phase a, and 120° apart on the others
        apparent = c.V_LL / math.sqrt(3) * ((1 + u) * i_a + math.sqrt(1 - u + u * u) * (i_b + i_c))
        supply = thd, link[10] / apparent if apparent else 0.0, max(i_a, i_b, i_c)
        output = distortion.output(lengths, samples, first_rows, T, p.out_sixths, p.out_shift, phases_differ)
        for column, value in enumerate(link + supply + output):
            summaries[row, column] = value
        true_rate = 2 * c.f_PWM * T / p.carrier_halves  # the period may have moved the carrier
        turns = p.out_sixths, p.out_shift
        measure.device_currents(lengths, gates, samples, first_rows, T, turns, true_rate, currents[1], duties[row])


def unread(size: int, currents: np.ndarray) -> Readings:
    shapes = (len(Summary._fields),), FREQUENCIES.shape, (measure.ANGLES, 5, len(currents))
    return Readings(*(np.full((size, *shape), np.nan) for shape in shapes))


def _read_each(circuit: Circuit, rows: np.ndarray, currents: np.ndarray, readings: Readings) -> None:
    """A circuit with no steady state is left unread, as is one with a value that is not a number."""
    rows = rows[np.isfinite(np.asarray(sum(circuit))[rows])]
    columns = [np.take(value, rows).tolist() if many(value) else repeat(value) for value in circuit]
    grids, fields = (FREQUENCIES, currents), tuple(readings)
    for row, values in zip(rows.tolist(), zip(*columns, strict=False), strict=True):
        with suppress(Infeasible, ArithmeticError):
            read(values, *settled(values, SHORTEST), grids, fields, row)


class Solution(NamedTuple):
    """For many circuits, each number is an array, and each table has a first axis over them."""

    circuit: Circuit
    summary: Summary
    bands: np.ndarray  # the whole mean square capacitor current, shared among FREQUENCIES
    duty: np.ndarray  # what a switch position carries and switches, by [angle of the output, row, current]
    currents: np.ndarray

    def changed(self, where: Any, **values: Any) -> "Solution":
        """Solved again with these values, where that condition holds."""
        if not np.any(where):
            return self
        changes = {name: either(where, value, getattr(self.circuit, name)) for name, value in values.items()}
        circuit = self.circuit._replace(**changes)
        if not many(where):
            return solve(circuit, self.currents)
        readings = unread(len(where), self.currents)
        for new, old in zip(readings, (np.transpose(self.summary), self.bands, self.duty), strict=True):
            new[~where] = np.broadcast_to(old, new.shape)[~where]
        return _solve_many(circuit, np.flatnonzero(where), self.currents, readings)

    def bands_with(self, esr: Any, C: Any) -> np.ndarray:
        """Its `bands` with another capacitor in the same circuit.

        While the choke conducts, the capacitor sees a linear source, and Thévenin's theorem scales each band. The
        load is only roughly an inductance across the link, which matters at low frequencies. So the circuit is
        solved again unless it has no low harmonics but the bridge's, and the change is small.
        """
        c, s = self.circuit, self.summary
        linear_source = (s.i_choke_min > 0.05 * s.i_choke_mean) & (c.L_ac == 0)
        no_low_harmonics = (c.unbalance == 0) & (c.m <= (1.16 if c.svpwm else 1)) & (15 * c.f_out <= c.f_PWM)
        across = 3 / 8 * c.m**2 / either(c.R_R > 0, c.L_sigma, math.inf)
        source = _OMEGA * trailing(c.L / (1 + c.L * across))
        before, after = (
            trailing(c.R_F + R) ** 2 + (source - 1 / (_OMEGA * trailing(capacitance))) ** 2
            for R, capacitance in ((c.esr, c.C), (esr, C))
        )
        bands = self.bands * (before / after)
        is_small = np.abs(bands - self.bands).sum(axis=-1) < 0.05 * self.bands.sum(axis=-1)
        again, circuit = np.logical_not(linear_source & no_low_harmonics & is_small), c._replace(esr=esr, C=C)
        if not many(again):
            return solve(circuit, NO_DEVICE).bands if again else bands
        bands[again], rows = np.nan, np.flatnonzero(again & np.isfinite(s.v_dc))
        _read_each(circuit, rows, NO_DEVICE, unread(0, NO_DEVICE)._replace(bands=bands))
        return bands


def _solve_many(circuit: Circuit, rows: np.ndarray, currents: np.ndarray, readings: Readings) -> Solution:
    """These rows. The others keep their readings."""
    _read_each(circuit, rows, currents, readings)
    return Solution(circuit, Summary(*readings.summaries.T.copy()), readings.bands, readings.duties, currents)


def solve(circuit: Circuit, currents: np.ndarray, wanted: tuple[int, int, int] = SHORTEST) -> Solution:
    """For a device with tables at these currents; with none, only the bands are read. `wanted` is as for `settled`.

    One circuit with no steady state raises the reason. Among many, its readings are NaN.
    """
    currents = np.array(currents, float)
    if many(*circuit):
        size = np.broadcast(*circuit).size
        return _solve_many(circuit, np.arange(size), currents, unread(size, currents))
    summaries, bands, duties = unread(1, currents)
    values = tuple(circuit)
    read(values, *settled(values, wanted), (FREQUENCIES, currents), (summaries, bands, duties), 0)
    return Solution(circuit, Summary(*summaries[0].tolist()), bands[0], duties[0], currents)
