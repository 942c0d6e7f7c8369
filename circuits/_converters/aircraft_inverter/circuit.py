"""Generator, inductors, bridge, capacitors and bus. The generator's EMF is the one that drives the rated current."""

import cmath
import math

from circuits._converters.common.solved import IDLE_LOAD, ON_RESISTANCE, Solved, solved

from .parameters import Aircraft

# A resistance in the EMF's place stands for the current control, which holds down offsets and slow beats. It is these
# shares of the inductor's reactance and of the rated impedance (assumptions), and its loss is not counted.
OF_REACTANCE, OF_RATED = 0.2, 0.002
SWITCHES = tuple(f"X{phase}.S{side}" for phase in "abc" for side in "pn")
_PHASE = """
Ve{0} e{0} star SIN(0 {{E}} {{f}} 0 0 {{angle+({1})}})
R{0} e{0} l{0} {{R}}
L{0} l{0} {0} {{L}}
Vr{0} r{0} 0 SIN(0 {{m}} {{f}} 0 0 {1})
X{0} p 0 {0} r{0} carrier leg"""
_NETLIST = """aircraft-inverter
.param V=1 I=0 C=1 f=1 f_PWM=1 m=1 E=1 angle=0 R=1 L=1
Xbus p 0 bus V={V} I={-I} C={C} f={f}
C1 p 0 {C} ic={V}
Xcarrier carrier triangle f={f_PWM}""" + "".join(
    _PHASE.format(*each) for each in zip("abc", (0, -120, 120), strict=True)
)


def modulation_index(p: Aircraft) -> float:
    return p.V_LL * math.sqrt(8 / 3) / p.V_dc


def rated_current(p: Aircraft) -> float:
    return p.P / (math.sqrt(3) * p.V_LL * p.power_factor)


def solution_of(p: Aircraft, load: float = 1.0) -> Solved:
    V, X, load = p.V_LL / math.sqrt(3), math.tau * p.f_out * p.L, max(load, IDLE_LOAD)
    R = OF_REACTANCE * X + OF_RATED * V / rated_current(p)
    current = cmath.rect(load * rated_current(p), math.acos(p.power_factor))
    E, angle = cmath.polar(math.sqrt(2) * (V + complex(R + ON_RESISTANCE, X) * current))
    link = {"V": p.V_dc, "I": load * p.P / p.V_dc, "C": p.n_parallel * p.C}
    phases = {"m": modulation_index(p), "E": E, "angle": math.degrees(angle), "R": R, "L": p.L}
    return solved(_NETLIST, f=p.f_out, f_PWM=p.f_PWM, **link, **phases)


def distortion(p: Aircraft, solution: Solved) -> tuple[float, float]:
    """Phase a's fundamental current, and all else over it."""
    return solution.distortion(solution.i("La"), p.f_out)
