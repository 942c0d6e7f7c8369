"""Advance through one period, from switching instant to switching instant."""

from circuits._model.jit import compiled, hot_loop, inlined

from .diodes import any_tripped, guards, shorted, source_of, supply_current, switch
from .equations import step, terminals, turn
from .modulator import switch_vector
from .records import (
    I_ALPHA,
    I_BETA,
    I_CAP,
    I_CHOKE,
    LINE_ALPHA,
    LINE_BETA,
    MAX_STEPS,
    P_SUPPLY,
    TORQUE,
    V_LINK,
    Diodes,
    Network,
    Schedule,
    Source,
    State,
    Trace,
)


@compiled
def _step_to_event(
    n: Network, diodes: Diodes, source: Source, s: complex, x: State, line: complex, h: float, guard: int, g_1: float
) -> float:
    """The step that ends just past the guard's zero, by the Illinois method with bisection as a fallback."""
    g_0 = guards(n, diodes, source, s, x, line)[guard]
    past = 1e-7 * (g_1 - g_0)
    h_0, h_1, g_0, g_1, side = 0.0, h, g_0 - past, g_1 - past, 0
    if g_1 <= 0:
        return h
    for attempt in range(60):
        h = (h_0 + h_1) / 2 if attempt > 4 and attempt % 2 else h_0 + (h_1 - h_0) * g_0 / (g_0 - g_1)
        _, end, line_end = step(n, source, s, x, line, h)
        g = guards(n, diodes, source, s, end, line_end)[guard] - past
        if abs(g) < past:
            return h
        if g > 0:
            h_1, g_1, g_0, side = h, g, g_0 / 2 if side > 0 else g_0, 1
        else:
            h_0, g_0, g_1, side = h, g, g_1 / 2 if side < 0 else g_1, -1
    return h_1


@inlined
def _tripped(values: tuple[float, float, float, float, float], but: int) -> int:
    """The first positive guard other than `but`, or -1."""
    for guard in range(5):
        if values[guard] > 0 and guard != but:
            return guard
    return -1


@inlined
def _record(
    n: Network, diodes: Diodes, source: Source, s: complex, x: State, line: complex, trace: Trace, row: int, at: int
) -> None:
    v, i_L, i_s, i_cap = terminals(n, source, s, x, line)
    overlap_power = diodes.first.overlap * x.d_1 * (source.next_1 * line).imag / 2
    overlap_power += diodes.second.overlap * x.d_2 * (source.next_2 * line).imag / 2
    trace.samples[row, at, V_LINK] = v
    trace.samples[row, at, I_CAP] = i_cap
    trace.samples[row, at, I_CHOKE] = i_L
    trace.samples[row, at, I_ALPHA] = i_s.real
    trace.samples[row, at, I_BETA] = i_s.imag
    trace.samples[row, at, P_SUPPLY] = (source.emf * line).imag * i_L + overlap_power
    i_line = supply_current(n, diodes, x, i_L)
    trace.samples[row, at, LINE_ALPHA] = i_line.real
    trace.samples[row, at, LINE_BETA] = i_line.imag
    trace.samples[row, at, TORQUE] = 1.5 * (x.psi_R.real * i_s.imag - x.psi_R.imag * i_s.real)


@hot_loop
def advance(
    n: Network, schedule: Schedule, diodes: Diodes, x: State, trace: Trace, row: int
) -> tuple[Diodes, State, int, bool]:
    """Integrate over the schedule, writing from `row` on where the trace has room.

    Returns the final diodes and state, the count of steps (-1 past the limit) and whether a bridge shorted.
    """
    source = source_of(n, diodes)
    t, line, steps, flips, short = 0.0, 1 + 0j, 0, 0, False
    # A pulse of choke current may be far shorter than a step. Steps start small wherever one may begin.
    finest = n.max_step / 16
    longest = finest
    grazing = (n.omega_line * n.max_step) ** 2 / 2
    for interval in range(len(schedule.ends)):
        s, t_end = switch_vector(schedule.gates[interval]), schedule.ends[interval]
        fresh = True
        while t < t_end:
            if steps + flips > 2 * MAX_STEPS:
                return diodes, x, -1, short
            if fresh:
                now = guards(n, diodes, source, s, x, line)
                if any_tripped(now):
                    diodes, x = switch(n, diodes, x, _tripped(now, -1))
                    source, flips = source_of(n, diodes), flips + 1
                    longest = finest if x.i_L == 0 else longest
                    continue
            h, event = min(t_end - t, longest), -1
            for attempt in range(5):
                middle, end, line_end = step(n, source, s, x, line, h)
                then = guards(n, diodes, source, s, end, line_end)
                fresh = any_tripped(then)
                earlier = _tripped(then, event) if fresh and attempt < 4 else -1
                if earlier < 0:
                    break
                event = earlier
                h = _step_to_event(n, diodes, source, s, x, line, h, event, then[event])
            if row + steps < len(trace.lengths):
                trace.lengths[row + steps], trace.gates[row + steps] = h, schedule.gates[interval]
                _record(n, diodes, source, s, x, line, trace, row + steps, 0)
                _record(n, diodes, source, s, middle, turn(line, n.omega_line * h / 2), trace, row + steps, 1)
                _record(n, diodes, source, s, end, line_end, trace, row + steps, 2)
                if n.L_ac > 0 and diodes.conducting:
                    short |= shorted(n, diodes, source, trace.samples[row + steps, 2, V_LINK], end.i_L, line_end)
            t = t_end if h == t_end - t else t + h
            x, line, steps = end, line_end, steps + 1
            about_to_conduct = not diodes.conducting and then[0] > -grazing * x.v_C
            longest = 2 * finest if about_to_conduct else min(1.5 * longest, n.max_step)
    return diodes, x, steps, short
