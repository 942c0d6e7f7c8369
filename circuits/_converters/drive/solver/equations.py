"""The state equations, and one step along them.

With s the switch vector and e the bridges' EMF behind the inductance L_eq of choke and reactors:

    v = v_C + esr (i_L - i_dc)                  i_dc = 1.5 Re(s conj(i_s))
    L_eq di_L/dt = e - R_F i_L - v              0 while the diodes block
    C dv_C/dt = i_L - i_dc
    dpsi_R/dt = R_R i_s - (R_r/L_r - j omega_m) psi_R
    L_sigma di_s/dt = s v - R_s i_s - dpsi_R/dt
    L_ac dd/dt = incoming minus outgoing phase voltage, in an overlap

A branch with no inductance is a conductance, and its current no state. Diodes and switches are
ideal, with no dead time; the motor turns at constant speed and does not saturate.
"""

import math

from circuits._model.jit import inlined

from .records import Network, Source, State


@inlined
def turn(line: complex, angle: float) -> complex:
    """Advance the supply's unit phasor by a small angle."""
    square = angle * angle
    cos = 1 - square * (1 / 2 - square * (1 / 24 - square * (1 / 720)))
    return line * complex(cos, angle * (1 - square * (1 / 6 - square * (1 / 120))))


@inlined
def terminals(n: Network, source: Source, s: complex, x: State, line: complex) -> tuple[float, float, complex, float]:
    """Link voltage, choke current, load current and capacitor current."""
    i_dc = 1.5 * (s.real * x.i_s.real + s.imag * x.i_s.imag)
    v = x.v_C + n.esr * (x.i_L - i_dc)
    if source.G == 0 and n.per_L_sigma > 0:
        return v, x.i_L, x.i_s, x.i_L - i_dc
    G_phase = 0.0 if n.per_L_sigma > 0 else 1 / n.R_s
    G_load = 1.5 * (s.real**2 + s.imag**2) * G_phase
    e = (source.emf * line).imag
    v = (v + n.esr * source.G * e) / (1 + n.esr * (source.G + G_load))
    i_L = x.i_L + source.G * (e - v)
    return v, i_L, x.i_s + s * (v * G_phase), i_L - i_dc - G_load * v


@inlined
def slope(n: Network, source: Source, s: complex, x: State, line: complex) -> State:
    v, i_L, i_s, i_cap = terminals(n, source, s, x, line)
    back_emf = _scaled(i_s, n.R_R) - n.rotor_pole * x.psi_R
    return State(
        ((source.emf * line).imag - n.R_F * i_L - v) * source.per_L,
        i_cap * n.per_C,
        _scaled(_scaled(s, v) - _scaled(i_s, n.R_s) - back_emf, n.per_L_sigma),
        back_emf,
        (source.next_1 * line).imag * n.per_L_ac,
        (source.next_2 * line).imag * n.per_L_ac,
    )


@inlined
def _scaled(z: complex, factor: float) -> complex:
    """z·factor in two multiplications; numba would promote the factor and use four."""
    return complex(z.real * factor, z.imag * factor)


@inlined
def moved(x: State, h: float, k: State) -> State:
    """x + h·k."""
    return State(
        x.i_L + h * k.i_L,
        x.v_C + h * k.v_C,
        x.i_s + _scaled(k.i_s, h),
        x.psi_R + _scaled(k.psi_R, h),
        x.d_1 + h * k.d_1,
        x.d_2 + h * k.d_2,
    )


@inlined
def step(n: Network, source: Source, s: complex, x: State, line: complex, h: float) -> tuple[State, State, complex]:
    """One classical Runge-Kutta step: the state at its middle and its end, and the supply at its end."""
    half = turn(1 + 0j, n.omega_line * h / 2)
    middle = line * half
    end = middle * half
    k_1 = slope(n, source, s, x, line)
    k_2 = slope(n, source, s, moved(x, h / 2, k_1), middle)
    k_3 = slope(n, source, s, moved(x, h / 2, k_2), middle)
    k_4 = slope(n, source, s, moved(x, h, k_3), end)
    inner = moved(k_2, 1.0, k_3)
    halfway = moved(moved(moved(x, 5 * h / 24, k_1), h / 6, inner), -h / 24, k_4)
    return halfway, moved(moved(moved(x, h / 6, k_1), h / 3, inner), h / 6, k_4), end


@inlined
def unit(angle: float) -> complex:
    return complex(math.cos(angle), math.sin(angle))
