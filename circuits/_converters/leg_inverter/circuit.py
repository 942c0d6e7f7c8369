"""Bus, link, legs, LC filter and a resistive load in star. The references are set for a balanced load, and stay so."""

import math

from circuits._converters.common.solved import IDLE_LOAD, Solved, solved
from circuits._sizing.declarations import pinned

from .parameters import Legs

_PHASE = """
Vr{0} r{0} offset SIN(0 {{m}} {{f}} 0 0 {1})
X{0} p 0 {0} r{0} carrier leg
L{0} {0} o{0} {{L}} Rser={{R_L}}
C{0} o{0} star {{C_f}}
R{0} o{0} star {{{2}}}"""
_COMMON = """leg-inverter
.param V=1 I=0 C=1 f=1 f_PWM=1 m=1 third=0 L=1 L_n=1 R_L=1 C_f=1 R=1 R_a=1
Xbus p 0 bus V={V} I={I} C={C} f={f}
Xcarrier carrier triangle f={f_PWM}
Voffset offset 0 SIN(0 {third*m} {3*f})""" + "".join(
    _PHASE.format(*each) for each in zip("abc", (0, -120, 120), ("R_a", "R", "R"), strict=True)
)
_NEUTRALS = {
    "3-leg": "\nC1 p 0 {C} ic={V}",
    "split-capacitor": "\nC1 p mid {2*C} ic={V/2}\nC2 mid 0 {2*C} ic={V/2}\nRn mid star {R_L}",
    "4-leg": "\nC1 p 0 {C} ic={V}\nXn p 0 n offset carrier leg\nLn n star {L_n} Rser={R_L}",
}
INDUCTOR_LOSS = 20.0  # W of each at the rated current; an assumption


def highest_index(p: Legs) -> float:
    """A neutral on the link's midpoint allows no third harmonic in the references."""
    return 1.0 if p.topology == "split-capacitor" else 2 / math.sqrt(3)


def needed_index(p: Legs, load: float = 1.0) -> float:
    """With the filter's drop."""
    omega, R = math.tau * p.f_out, p.V_LL**2 / (p.P * load)
    return p.V_LL * math.sqrt(8 / 3) / p.V_dc * abs(complex(1 - omega**2 * p.L * p.C_f, omega * p.L / R))


def solution_of(p: Legs, load: float = 1.0) -> Solved:
    load, is_split = max(load, IDLE_LOAD), p.topology == "split-capacitor"
    R, C = p.V_LL**2 / (p.P * load), p.C * p.n_parallel / p.n_series / (1 + is_split)
    references = {"f": p.f_out, "m": min(needed_index(p, load), 2 / math.sqrt(3)), "third": 0 if is_split else 1 / 6}
    filter_ = {"L": p.L, "L_n": p.L_n, "C_f": p.C_f, "R_L": min(INDUCTOR_LOSS / pinned(p.I_choke) ** 2, R * load / 100)}
    loads = {"R": R, "R_a": R / max(1 - p.unbalance, IDLE_LOAD / 100), "I": load * p.P / p.V_dc}
    return solved(_COMMON + _NEUTRALS[p.topology], V=p.V_dc, C=C, f_PWM=p.f_PWM, **references, **filter_, **loads)
