"""Which diodes conduct, and when that changes.

A guard is a quantity that is negative while the present diodes are the right ones. Guard 0 watches
the link current, which cannot reverse. Each bridge has one guard for moving on to the next pair of
diodes, and one for moving back.
"""

import cmath
import math

from circuits._model.jit import compiled, inlined

from .equations import terminals
from .records import Bridge, Diodes, Network, Source, State

# The current vector that one ampere in each pair draws, and how a 12-pulse transformer turns the second bridge's back
PAIR_CURRENTS = tuple(cmath.rect(2 / math.sqrt(3), math.radians(60 * pair - 90)) for pair in range(6))
SECOND_WINDING = cmath.rect(1, math.radians(-30))


@compiled
def _equivalent(n: Network, pairs: tuple[complex, ...], bridge: Bridge) -> tuple[complex, float, complex, complex]:
    """A bridge's EMF and inductance, and how far the next and the last pair's voltages lie above its own."""
    past, now, coming = pairs[(bridge.pair - 1) % 6], pairs[bridge.pair % 6], pairs[(bridge.pair + 1) % 6]
    if bridge.overlap:
        return (now + coming) * 0.5, 1.5 * n.L_ac, coming - now, past - now
    return now, 2 * n.L_ac, coming - now, past - now


@compiled
def source_of(n: Network, diodes: Diodes) -> Source:
    emf_1, L_1, next_1, last_1 = _equivalent(n, n.pairs[0], diodes.first)
    emf_2, L_2, next_2, last_2 = _equivalent(n, n.pairs[1], diodes.second)
    L = n.L + L_1 + (n.bridges - 1) * L_2
    per_L = 1 / L if diodes.conducting and L > 0 else 0.0
    G = 1 / n.R_F if diodes.conducting and L == 0 else 0.0
    return Source(emf_1 + emf_2, per_L, G, next_1, last_1, next_2, last_2)


@inlined
def _bridge_guards(
    coming: complex, past: complex, bridge: Bridge, line: complex, i_L: float, d: float, drop: float
) -> tuple[float, float]:
    if bridge.overlap:
        return d - i_L, -d - i_L
    return (coming * line).imag + drop, (past * line).imag + drop


@inlined
def guards(
    n: Network, diodes: Diodes, source: Source, s: complex, x: State, line: complex
) -> tuple[float, float, float, float, float]:
    v, i_L, _, _ = terminals(n, source, s, x, line)
    excess = (source.emf * line).imag - n.R_F * i_L - v
    drop = n.L_ac * excess * source.per_L
    on_1, back_1 = _bridge_guards(source.next_1, source.last_1, diodes.first, line, i_L, x.d_1, drop)
    on_2 = back_2 = -1.0
    if n.bridges == 2:
        on_2, back_2 = _bridge_guards(source.next_2, source.last_2, diodes.second, line, i_L, x.d_2, drop)
    return -i_L if diodes.conducting else excess, on_1, back_1, on_2, back_2


@inlined
def any_tripped(values: tuple[float, float, float, float, float]) -> bool:
    return (values[0] > 0) | (values[1] > 0) | (values[2] > 0) | (values[3] > 0) | (values[4] > 0)


@inlined
def _drawn(bridge: Bridge, i_L: float, d: float) -> complex:
    present = PAIR_CURRENTS[bridge.pair % 6]
    if not bridge.overlap:
        return present * i_L
    return present * ((i_L - d) / 2) + PAIR_CURRENTS[(bridge.pair + 1) % 6] * ((i_L + d) / 2)


@inlined
def supply_current(n: Network, diodes: Diodes, x: State, i_L: float) -> complex:
    """The space vector of the supply's current. With two bridges, that is the transformer's primary."""
    first = _drawn(diodes.first, i_L, x.d_1)
    return first if n.bridges == 1 else (first + SECOND_WINDING * _drawn(diodes.second, i_L, x.d_2)) * 0.5


@compiled
def _commutate(bridge: Bridge, onward: bool, gradual: bool, i_L: float) -> tuple[Bridge, float]:
    if bridge.overlap:
        return Bridge(bridge.pair + 1 if onward else bridge.pair, False), 0.0
    if not gradual:
        return Bridge(bridge.pair + (1 if onward else -1), False), 0.0
    return (Bridge(bridge.pair, True), -i_L) if onward else (Bridge(bridge.pair - 1, True), i_L)


@compiled
def switch(n: Network, diodes: Diodes, x: State, guard: int) -> tuple[Diodes, State]:
    """The diodes and the state once a guard has tripped."""
    first, second, d_1, d_2 = diodes.first, diodes.second, x.d_1, x.d_2
    if guard == 0:
        flipped = Diodes(not diodes.conducting, Bridge(first.pair, False), Bridge(second.pair, False))
        return flipped, State(0.0, x.v_C, x.i_s, x.psi_R, 0.0, 0.0)
    gradual = diodes.conducting and n.L_ac > 0
    if guard <= 2:
        first, d_1 = _commutate(first, guard == 1, gradual, x.i_L)
    else:
        second, d_2 = _commutate(second, guard == 3, gradual, x.i_L)
    return Diodes(diodes.conducting, first, second), State(x.i_L, x.v_C, x.i_s, x.psi_R, d_1, d_2)


@compiled
def shorted(n: Network, diodes: Diodes, source: Source, v: float, i_L: float, line: complex) -> bool:
    """Whether a bridge's output is negative, so that a fourth diode would short it. That is not modelled."""
    rise = ((source.emf * line).imag - n.R_F * i_L - v) * source.per_L
    for number in range(n.bridges):
        emf, L, _, _ = _equivalent(n, n.pairs[number], diodes.second if number else diodes.first)
        if (emf * line).imag < L * rise:
            return True
    return False
