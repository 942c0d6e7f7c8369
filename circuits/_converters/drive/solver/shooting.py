"""Close the period: find the state that one period maps onto itself."""

import math
from typing import Any, NamedTuple

import numpy as np

from circuits._model.jit import compiled, entry

from .equations import unit
from .linear import is_linear, period_map
from .modulator import switching_schedule
from .network import max_step, network_of, simplify
from .period import choose_period, out_phase_of
from .records import (
    BRIDGE_SHORTED,
    CHANNELS,
    CONVERGED,
    IDLE,
    MAX_STEPS,
    NOT_CONVERGED,
    TOO_MANY_STEPS,
    Circuit,
    Network,
    Period,
    Schedule,
    Trace,
)
from .stepper import advance
from .unknowns import BRIDGE_1, I_L, SIZE, V_C, Scales, first_guess, pack, unpack

MAX_ITERATIONS = 100
ZERO: Any = np.int64(0)  # for a literal 0, numba would compile the callee a second time


class Shot(NamedTuple):
    """All that one pass through the period needs besides its starting state."""

    network: Network
    period: Period
    schedule: Schedule
    out_phase: float
    scales: Scales
    no_trace: Trace


@compiled
def _empty_trace(steps: int) -> Trace:
    return Trace(np.empty(steps), np.empty(steps, np.int64), np.empty((steps, 3, CHANNELS)))


@compiled
def _final_frame(shot: Shot) -> complex:
    return unit(shot.out_phase + shot.period.out_sixths * math.pi / 3)


@compiled
def _trace_period(shot: Shot, x: np.ndarray, trace: Trace, row: int, r: np.ndarray) -> tuple[int, bool]:
    """Put the state after a period minus x into r. Returns the count of steps, and whether a bridge shorted."""
    diodes, state = unpack(x, unit(shot.out_phase))
    diodes, state, steps, is_shorted = advance(shot.network, shot.schedule, diodes, state, trace, row)
    pack(diodes, state, _final_frame(shot), shot.period.line_sixths, r)
    for i in range(SIZE):
        r[i] = r[i] - x[i] if shot.scales.size[i] > 0 else 0.0
    return steps, is_shorted


@compiled
def _mismatch(shot: Shot, x: np.ndarray, r: np.ndarray) -> tuple[float, int]:
    """The same, with no trace. Returns r's energy and the count of steps."""
    steps, energy = _trace_period(shot, x, shot.no_trace, ZERO, r)[0], 0.0
    for i in range(SIZE):
        energy += shot.scales.weight[i] * r[i] ** 2
    return energy, steps


@compiled
def _differentiate(shot: Shot, x: np.ndarray, r: np.ndarray, jacobian: np.ndarray) -> None:
    nudged = np.empty(SIZE)
    for column in range(SIZE):
        nudge, kept = 1e-6 * shot.scales.size[column], x[column]
        if nudge > 0:
            x[column] += nudge
            _mismatch(shot, x, nudged)
            x[column] = kept
        for row in range(SIZE):
            jacobian[row, column] = (nudged[row] - r[row]) / nudge if nudge > 0 else -1.0 * (row == column)


@compiled
def _newton_step(jacobian: np.ndarray, r: np.ndarray) -> np.ndarray:
    """Solve jacobian · dx = -r by Gauss-Jordan. numba's own solver would load scipy at every start."""
    a, dx = jacobian.copy(), r.copy()
    for column in range(SIZE):
        pivot = column
        for row in range(column, SIZE):
            if abs(a[row, column]) > abs(a[pivot, column]):
                pivot = row
        for i in range(SIZE):
            a[column, i], a[pivot, i] = a[pivot, i], a[column, i]
        dx[column], dx[pivot] = dx[pivot], dx[column]
        for row in range(SIZE):
            if row != column and a[row, column] != 0:
                factor = a[row, column] / a[column, column]
                dx[row] -= factor * dx[column]
                for i in range(SIZE):
                    a[row, i] -= factor * a[column, i]
    for row in range(SIZE):
        dx[row] /= -a[row, row]
    return dx


@compiled
def _learn(
    jacobian: np.ndarray, size: np.ndarray, x: np.ndarray, r: np.ndarray, x_new: np.ndarray, r_new: np.ndarray
) -> None:
    """Broyden's update: make the Jacobian agree with the step just taken."""
    direction, length = np.zeros(SIZE), 1e-300
    for i in range(SIZE):
        if size[i] > 0:
            direction[i] = (x_new[i] - x[i]) / size[i] ** 2
            length += direction[i] * (x_new[i] - x[i])
    for row in range(SIZE):
        surprise = r_new[row] - r[row]
        for i in range(SIZE):
            surprise -= jacobian[row, i] * (x_new[i] - x[i])
        for i in range(SIZE):
            jacobian[row, i] += surprise * direction[i] / length


@compiled
def _closed(scales: Scales, x: np.ndarray, r: np.ndarray, dx: np.ndarray) -> bool:
    """Whether both the mismatch and the distance left are small. A slow mode has only the first."""
    for i in range(SIZE):
        matters = i < BRIDGE_1 or x[I_L] > 1e-4 * scales.size[I_L]
        if matters and not (abs(r[i]) <= scales.tolerance[i] and abs(dx[i]) <= 1e-4 * scales.size[i] + 1e-30):
            return False
    return True


@compiled
def _close_period(shot: Shot, x: np.ndarray, jacobian: np.ndarray, have_jacobian: bool) -> tuple[int, int]:
    """Damped Newton iteration on x, in place. Returns the status and the count of steps in a period."""
    r, x_new, r_new = np.empty(SIZE), np.empty(SIZE), np.empty(SIZE)
    energy, steps = _mismatch(shot, x, r)
    stale = not have_jacobian
    for _ in range(min(MAX_ITERATIONS, 10 * MAX_STEPS // max(steps, 1) + 3)):
        if steps < 0:
            return TOO_MANY_STEPS, steps
        if stale:
            _differentiate(shot, x, r, jacobian)
        dx = _newton_step(jacobian, r)
        if _closed(shot.scales, x, r, dx):
            return CONVERGED, steps
        # Shorten the step until it helps. The last resort is to let the circuit run for a period.
        attempts = 10 if stale else 1
        for attempt in range(attempts + 1):
            for i in range(SIZE):
                x_new[i] = x[i] + (dx[i] / 3**attempt if attempt < attempts and math.isfinite(dx[i]) else r[i])
            x_new[I_L] = max(x_new[I_L], 0.0)
            energy_new, steps = _mismatch(shot, x_new, r_new)
            if energy_new < energy and steps >= 0:
                break
        stale = attempt > 0 or not energy_new < energy / 4
        if not stale and energy_new > 1e-8 * energy:
            _learn(jacobian, shot.scales.size, x, r, x_new, r_new)
        energy = energy_new
        for i in range(SIZE):
            x[i], r[i] = x_new[i], r_new[i]
    return IDLE if shot.scales.droop < 1e-6 else NOT_CONVERGED, steps


@compiled
def _linear_start(shot: Shot, x: np.ndarray, jacobian: np.ndarray) -> bool:
    """Move x to the steady state that a choke which always conducts would give, if it conducts there."""
    if not is_linear(shot.network):
        return False
    frames, exact = (unit(shot.out_phase), _final_frame(shot)), np.empty((SIZE, SIZE))
    start = _newton_step(exact, period_map(shot.network, shot.schedule, frames, shot.scales.size, exact))
    if not (start[I_L] > 0 and math.isfinite(start[V_C])):
        return False
    for row in range(SIZE):
        x[row] = start[row]
        for column in range(SIZE):
            jacobian[row, column] = exact[row, column]
    return True


@compiled
def _with_room(trace: Trace, used: int, rows: int) -> Trace:
    if rows <= len(trace.lengths):
        return trace
    longer = _empty_trace(rows)
    for row in range(used):
        longer.lengths[row], longer.gates[row] = trace.lengths[row], trace.gates[row]
        for at in range(3):
            for channel in range(CHANNELS):
                longer.samples[row, at, channel] = trace.samples[row, at, channel]
    return longer


@compiled
def _solve(c: Circuit, period: Period, true_jacobian: bool) -> tuple[int, Trace, np.ndarray, np.ndarray]:
    network, no_trace = network_of(c, period), _empty_trace(ZERO)
    x, scales = first_guess(c, network)
    jacobian, first_rows = np.zeros((SIZE, SIZE)), np.zeros(period.copies + 1, np.int64)
    trace, r = no_trace, np.empty(SIZE)
    for copy in range(period.copies):
        out_phase, row = out_phase_of(copy, period.out_shift, period.copies), first_rows[copy]
        carrier_phase = 2 * (copy * period.carrier_shift % period.copies) / period.copies
        schedule = switching_schedule(c, period, network.T, out_phase, carrier_phase)
        shot, left, guess = Shot(network, period, schedule, out_phase, scales, no_trace), period.copies - copy, x.copy()
        is_closed, steps = False, ZERO
        if _linear_start(shot, x, jacobian):  # as a rule that is the answer, and the pass that checks it is the trace
            usual = len(schedule.ends) + int(network.T / network.max_step) + 3 * period.line_sixths + 8
            trace = _with_room(trace, row, row + left * usual)
            steps = _trace_period(shot, x, trace, row, r)[0]
            is_closed = 0 < steps <= len(trace.lengths) - row and _closed(scales, x, r, _newton_step(jacobian, r))
        if not is_closed:
            x = guess if copy == 0 or steps <= 0 else x
            status, steps = _close_period(shot, x, jacobian, copy > 0)
            if true_jacobian:
                _mismatch(shot, x, r)
                _differentiate(shot, x, r, jacobian)
            if status == CONVERGED or (status == NOT_CONVERGED and steps > 0):  # a short is why many do not converge
                trace = _with_room(trace, row, row + left * steps + (left - 1) * (steps // 8))
                status = BRIDGE_SHORTED if _trace_period(shot, x, trace, row, r)[1] else status
            if status != CONVERGED:
                return status, no_trace, first_rows, jacobian
        first_rows[copy + 1] = row + steps
    rows = first_rows[-1]
    return CONVERGED, Trace(trace.lengths[:rows], trace.gates[:rows], trace.samples[:rows]), first_rows, jacobian


@compiled
def _growth(jacobian: np.ndarray) -> float:
    """The factor by which a period enlarges the worst disturbance: the 4096th root of its map's 4096th power."""
    power, square, logarithm = jacobian.copy(), np.empty((SIZE, SIZE)), 0.0
    for i in range(SIZE):
        power[i, i] += 1
    for squarings in range(1, 13):
        largest = 1e-300
        for row in range(SIZE):
            for column in range(SIZE):
                total = 0.0
                for i in range(SIZE):
                    total += power[row, i] * power[i, column]
                square[row, column], largest = total, max(largest, abs(total))
        for row in range(SIZE):
            for column in range(SIZE):
                power[row, column] = square[row, column] / largest
        logarithm += math.log(largest) / 2**squarings
    return math.exp(logarithm)


@entry
def steady_state(
    values: tuple, counts: tuple[int, int, int], true_jacobian: bool
) -> tuple[int, tuple[int, ...], tuple[np.ndarray, np.ndarray, np.ndarray], np.ndarray, float]:
    """Solve the Circuit with these values, over the chosen period or, if they are not 0, over these counts.

    Returns the status, the Period's fields, the trace's arrays, the first row of each copy in them, and for a motor
    the growth of a disturbance in a period, which is only an estimate unless `true_jacobian`.
    Plain tuples cross from and to Python several times faster than named ones.
    """
    c = simplify(Circuit(*values))
    period = Period(counts[0], counts[1], counts[2], 1, 0, 0) if counts[0] else choose_period(c, max_step(c))
    if period.copies:
        status, trace, first_rows, jacobian = _solve(c, period, true_jacobian)
    else:
        status, trace = TOO_MANY_STEPS, _empty_trace(ZERO)
        first_rows, jacobian = np.zeros(1, np.int64), np.zeros((SIZE, SIZE))
    growth = _growth(jacobian) if c.R_R > 0 else 0.0
    return status, period[:], (trace.lengths, trace.gates, trace.samples), first_rows, growth
