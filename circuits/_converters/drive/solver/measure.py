"""Averages, extremes, the capacitor's spectrum and the devices' currents, from a trace."""

import math

import numpy as np

from circuits._model.jit import compiled, entry, inlined

from .fourier import add_powers, turns
from .modulator import phase_values
from .parabola import GAUSS, SIMPSON, area, mean, mean_square, signal, value, widened
from .period import out_phase_of
from .records import I_ALPHA, I_BETA, I_CAP, I_CHOKE, P_SUPPLY, TORQUE, V_LINK

ANGLES = 48  # parts of the output's cycle, for a device's duty


@compiled
def summary(lengths: np.ndarray, samples: np.ndarray, phases_differ: bool) -> tuple[float, ...]:
    """The first fields of a Summary, in order."""
    time = v = cap = choke = choke_mean = choke_slope = out = supply = load = out_peak = 0.0
    v_min = torque_min = choke_min = math.inf
    v_max = torque_max = choke_max = -math.inf
    for row, h in enumerate(lengths):
        link, i_L = signal(samples, row, V_LINK), signal(samples, row, I_CHOKE)
        time += h
        v += h * mean(link)
        cap += h * mean_square(signal(samples, row, I_CAP))
        choke += h * mean_square(i_L)
        choke_mean += h * mean(i_L)
        choke_slope += (samples[row, 2, I_CHOKE] - samples[row, 0, I_CHOKE]) ** 2 / max(h, 1e-12)
        choke_min = min(choke_min, samples[row, 2, I_CHOKE])
        choke_max = max(choke_max, samples[row, 1, I_CHOKE], samples[row, 2, I_CHOKE])
        alpha, beta = mean_square(signal(samples, row, I_ALPHA)), mean_square(signal(samples, row, I_BETA))
        out += h * (alpha if phases_differ else (alpha + beta) / 2)
        supply += h * mean(signal(samples, row, P_SUPPLY))
        for at in range(3):
            load += h * SIMPSON[at] * samples[row, at, V_LINK] * (samples[row, at, I_CHOKE] - samples[row, at, I_CAP])
        v_min, v_max = widened(v_min, v_max, link)
        torque_min, torque_max = widened(torque_min, torque_max, signal(samples, row, TORQUE))
        for i in phase_values(samples[row, 2, I_ALPHA], samples[row, 2, I_BETA]):
            out_peak = max(out_peak, abs(i))
    rms = math.sqrt(cap / time), math.sqrt(choke / time), math.sqrt(out / time)
    in_choke = choke_mean / time, choke_min, math.sqrt(choke_slope / time)
    powers = supply / time, load / time
    return v / time, v_min, v_max, *rms, *in_choke, out_peak, *powers, torque_max - torque_min, choke_max


@compiled
def _bin_means(lengths: np.ndarray, samples: np.ndarray, rows: tuple[int, int], T: float, means: np.ndarray) -> None:
    """The capacitor's exact mean current in each of equal parts of the period."""
    bins, width = len(means), T / len(means)
    t, charge, counted, edge = 0.0, 0.0, 0.0, 1
    for row in range(*rows):
        h, current = lengths[row], signal(samples, row, I_CAP)
        while edge < bins and edge * width < t + h:
            reached = charge + h * area(current, (edge * width - t) / h)
            means[edge - 1], counted, edge = (reached - counted) / width, reached, edge + 1
        t, charge = t + h, charge + h * mean(current)
    means[bins - 1] = (charge - counted) / width


@entry
def line_powers(
    lengths: np.ndarray, samples: np.ndarray, first_rows: np.ndarray, T: float, line_sixths: int, halves: int
) -> np.ndarray:
    """The capacitor's mean square current in the period's harmonics, with the bins' smoothing undone.

    They reach three times the carrier, and 50 times the supply.
    """
    bins = 2
    while bins < max(6 * halves, 200 / 6 * line_sixths):
        bins *= 2
    powers, means, table, copies = np.zeros(bins // 4), np.empty(bins), turns(bins), len(first_rows) - 1
    for copy in range(copies):
        _bin_means(lengths, samples, (first_rows[copy], first_rows[copy + 1]), T, means)
        add_powers(means, table, powers)
    for line in range(1, bins // 4 + 1):
        square = (math.pi * line / bins) ** 2
        powers[line - 1] *= 2 / ((bins * (1 - square * (1 / 6 - square / 120))) ** 2 * copies)
    return powers


@compiled
def band_powers(powers: np.ndarray, T: float, total: float, nodes: np.ndarray, weights: np.ndarray) -> None:
    """Harmonics gathered at frequency nodes. What is left of `total` is put just above the last harmonic."""
    weights[:], node = 0.0, 0
    for line in range(len(powers) + 1):
        f, power = ((line + 1) / T, powers[line]) if line < len(powers) else (1.5 * line / T, max(total, 0.0))
        total -= power
        while node < len(nodes) - 2 and f > nodes[node + 1]:
            node += 1
        above = min(max((f - nodes[node]) / (nodes[node + 1] - nodes[node]), 0.0), 1.0)
        weights[node] += power * (1 - above)
        weights[node + 1] += power * above


@inlined
def _spread(duty: np.ndarray, kind: int, angle: float, current: float, amount: float) -> None:
    """Share an amount between the nearest angles and currents, so that a sum over the nodes interpolates linearly."""
    whole, below = int(angle), np.uintp(min(int(current), duty.shape[2] - 2))  # an unsigned index is never wrapped
    later, above, next_node = amount * (angle - whole), current - below, below + np.uintp(1)
    before, after, row = np.uintp(whole) % np.uintp(ANGLES), np.uintp(whole + 1) % np.uintp(ANGLES), np.uintp(kind)
    duty[before, row, below] += (amount - later) * (1 - above)
    duty[before, row, next_node] += (amount - later) * above
    duty[after, row, below] += later * (1 - above)
    duty[after, row, next_node] += later * above


@compiled
def device_currents(
    lengths: np.ndarray,
    gates: np.ndarray,
    samples: np.ndarray,
    first_rows: np.ndarray,
    T: float,
    turns: tuple[int, int],
    rate: float,
    spacing: float,
    duty: np.ndarray,
) -> None:
    """Fill in one switch position's duty, as semiconductors.Device defines it, at ANGLES parts of the output's cycle.

    The six positions do the same work 60° apart, so a sixth of a cycle shows all of it. Each switching counts
    `rate` times. `turns` are the period's sixths of the output, and its shift.
    """
    switch_charge, diode_charge, turn_on, turn_off, recovery = range(5)
    out_sixths, out_shift = turns
    copies, per_amp, per_second = len(first_rows) - 1, 1 / spacing, out_sixths * ANGLES / (6 * T)
    duty[:], each = 0.0, ANGLES / (6 * T * copies)
    for copy in range(copies):
        start = ANGLES * (1 + out_phase_of(copy, out_shift, copies) / (2 * math.pi))
        for row in range(first_rows[copy], first_rows[copy + 1]):
            changed, span = gates[row] ^ gates[max(row - 1, first_rows[copy])], per_second * lengths[row]
            alpha, beta = signal(samples, row, I_ALPHA), signal(samples, row, I_BETA)
            pieces = 1 + int(span)  # none longer than one of the angles
            for place in range(2 * pieces):
                u = (place // 2 + GAUSS[place % 2]) / pieces
                for phase, i in enumerate(phase_values(value(alpha, u), value(beta, u))):
                    upper = gates[row] >> phase & 1 == 1
                    angle = start + span * u - phase * (ANGLES / 3) + (0 if upper else ANGLES / 2)
                    kind = switch_charge if (i > 0) == upper else diode_charge
                    _spread(duty, kind, angle, abs(i) * per_amp, abs(i) * lengths[row] * each / (2 * pieces))
            for phase, i in enumerate(phase_values(alpha[0], beta[0])):
                if changed >> phase & 1:
                    upper = gates[row] >> phase & 1 == 1
                    in_switch, node = (i > 0) == upper, abs(i) * per_amp
                    angle = start - phase * (ANGLES / 3) + (0 if upper else ANGLES / 2)
                    # The current has come from the leg's other position: from its diode, or from its switch.
                    _spread(duty, recovery if in_switch else turn_off, angle + ANGLES / 2, node, each * rate)
                    if in_switch:
                        _spread(duty, turn_on, angle, node, each * rate)
            start += span
