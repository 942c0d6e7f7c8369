"""Generator, PWM rectifier, link, buck and electrolyzer. The electrolyzer is a resistance."""

import cmath
import math

from circuits._converters.common.solved import IDLE_LOAD, ON_RESISTANCE, Solved, solved

from .parameters import Wind

# Of the rated impedance: the generator's reactance, and a resistance that stands for the current control, whose
# loss is not counted. Both are assumptions.
REACTANCE, RESISTANCE = 0.15, 0.05
RECTIFIER = tuple(f"X{phase}.S{side}" for phase in "abc" for side in "pn")
_PHASE = """
Ve{0} e{0} star SIN(0 {{E}} {{f}} 0 0 {{angle+({1})}})
L{0} e{0} {0} {{L_g}} Rser={{R_g}}
Vr{0} r{0} 0 SIN(0 {{m}} {{f}} 0 0 {1})
X{0} p 0 {0} r{0} carrier leg"""
_NETLIST = """wind-hydrogen
.param f=1 f_PWM=1 m=1 E=1 angle=0 R_g=1 L_g=1 C_1=1 C_2=1 L=1 duty=0.5 R=1
C1 p 0 {C_1}
Xcarrier carrier triangle f={f_PWM}
Vduty duty 0 {2*duty-1}
Xbuck p 0 x duty carrier leg
L1 x out {L}
C2 out 0 {C_2}
Rload out 0 {R}""" + "".join(_PHASE.format(*each) for each in zip("abc", (0, -120, 120), strict=True))


def modulation_index(p: Wind) -> float:
    return p.V_LL * math.sqrt(8 / 3) / p.V_dc


def solution_of(p: Wind, load: float = 1.0) -> Solved:
    """V_LL holds at the rectifier, at unity power factor. The EMF is the one that drives that current."""
    load, Z, V = max(load, IDLE_LOAD), p.V_LL**2 / p.P, p.V_LL * math.sqrt(2 / 3)
    E, angle = cmath.polar(V * (1 + load * complex(RESISTANCE + ON_RESISTANCE / Z, REACTANCE)))
    source = {"E": E, "angle": math.degrees(angle), "R_g": RESISTANCE * Z, "L_g": REACTANCE * Z / (math.tau * p.f_line)}
    buck = {"duty": p.V_out / p.V_dc, "L": p.L, "C_2": p.C_2, "R": p.V_out**2 / (p.P * load)}
    return solved(_NETLIST, f=p.f_line, f_PWM=p.f_PWM, m=modulation_index(p), C_1=p.C_1, **source, **buck)
