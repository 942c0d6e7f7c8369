"""Both stages under average current control: a feed-forward duty, and a PI loop on the inductor's current.

IPOS is two boosts, each of which charges half the output in its own half cycle. The load draws a constant current.
"""

import math
from typing import NamedTuple

import numpy as np

from circuits._converters.common.solved import Solved, Symmetric, solved
from circuits._engine.half_wave import Mirror
from circuits._model import Infeasible

POWER_TOLERANCE = 0.005  # the voltage loop, which sets the conductance G, is closed to within this
MOST_ROUNDS = 8  # of that loop
BURST = 0.01  # of the rated power: what a controller evens out by skipping pulses; an assumption
CHOKED = 0.3  # the inductor's share of the supply's voltage, above which it is the cause of an unstable loop
_CONTROL = """boost-pfc
.param V_in=1 V_out=1 V=1 P=1 G=1 swing=0 L=1 L_tuned=1 C=1 f=1 f_PWM=1 Kp={f_PWM*L_tuned/V} Ki={Kp*f_PWM/5}
Vs a b SIN(0 {V_in*sqrt(2)} {f})
Xcarrier carrier triangle low=0 f={f_PWM}
Vsense r l 0
L1 l x {L}
* off, the share of the time that the diode conducts, is v/V - Kp (G v - i) - Ki ∫(G v - i) dt
Gwanted 0 sum r 0 {Ki*G}
Fcarried sum 0 Vsense {Ki}
Xsum sum integrator
.subckt integrator sum
C1 sum 0 1
.ends
Eforward forward 0 r 0 {1/V-Kp*G}
Hcarried prompt forward Vsense {Kp}
Esum off prompt 0 sum 1
.model pwm sw(ron=10u roff=1g vh=1m)
"""
_CONVENTIONAL = """D1 a r diode
D2 b r diode
D3 0 a diode
D4 0 b diode
Rbleed r 0 1meg
S1 x 0 carrier off pwm
Dboost x p diode
C1 p 0 {C} ic={V}
Xbus p 0 bus V={V_out} I={-P/V_out} C={C} f={2*f}
"""
_IPOS = """Vr a r 0
Vb b 0 0
Eon minus 0 0 off 1
D1 x up diode
S1 up 0 carrier off pwm
Dboost up p diode
C1 p 0 {C} ic={V-swing/2}
D2 down x diode
S2 0 down carrier minus pwm
Dlower n down diode
C2 0 n {C} ic={V+swing/2}
Xbus p n bus V={V_out} I={-P/V_out} C={C/2} f={f}
"""
_IPOS_TWINS = ("d1", "d2"), ("s1", "s2"), ("dboost", "dlower"), ("c1", "c2")
_NETLISTS = {
    1: Symmetric(_CONTROL + _CONVENTIONAL, Mirror((("d1", "d2"), ("d3", "d4")))),
    2: Symmetric(_CONTROL + _IPOS, Mirror(_IPOS_TWINS, reverses=("l1", "xsum.c1"))),
}


class Stage(NamedTuple):
    """The circuit's values, in SI units. C is across one cell, and the current loop's gains are set for L_tuned."""

    cells: int
    L: float
    L_tuned: float
    C: float
    P_rated: float
    V_in: float
    V_out: float
    f: float
    f_PWM: float

    @property
    def V(self) -> float:
        """One cell's output."""
        return self.V_out / self.cells

    def swing(self, P: float) -> float:
        """About how far a cell's voltage moves from its mean, at this power."""
        return P / (self.V_out * math.tau * self.f * self.C) * (1 if self.cells == 1 else math.pi)

    def drop(self, P: float) -> float:
        """The share of the supply's voltage that a sine of this power needs across the inductor."""
        return math.tau * self.f * self.L * P / self.V_in**2


def power_of(solution: Solved) -> float:
    """What the cells deliver."""
    return solution.trace.mean(solution.v("C1") * solution.i("Dboost")) * len(
        {"c1", "c2"} & set(solution.circuit.elements)
    )


def output_of(stage: Stage, solution: Solved) -> np.ndarray:
    return solution.v("C1") + solution.v("C2") if stage.cells == 2 else solution.v("C1")


def line_quality(stage: Stage, solution: Solved) -> dict[str, float]:
    trace, i_line = solution.trace, solution.i("L1") if stage.cells == 2 else solution.i("D1") - solution.i("D3")
    cycles, bins = round(stage.f * trace.period), 4096
    lines = np.abs(np.fft.rfft(trace.evenly(i_line, bins * cycles)))[cycles : 41 * cycles : cycles]
    return {
        "thd_line": float(np.linalg.norm(lines[1:]) / lines[0]),
        "power_factor": min(power_of(solution) / (stage.V_in * solution.rms(i_line)), 1.0),
    }


def _unsettled(stage: Stage, P: float) -> Infeasible:
    return Infeasible(f"its current loop does not settle at {P / stage.V_in:.3g} A: lower P or L, or raise V_in")


def _solved(stage: Stage, P: float, G: float) -> Solved:
    values = {name: getattr(stage, name) for name in ("V_in", "V_out", "V", "L", "L_tuned", "C", "f", "f_PWM")}
    try:
        return solved(_NETLISTS[stage.cells], P=P, G=G, swing=stage.swing(P), **values)
    except ArithmeticError:  # the controller is the model's own, and only the operating point can be changed
        raise _unsettled(stage, P) from None
    except Infeasible:
        if stage.drop(P) > CHOKED:
            raise _unsettled(stage, P) from None
        raise


def solution_of(stage: Stage, P: float) -> Solved:
    """With G set so that it delivers P watts. The power goes as a power of G, which each round estimates anew."""
    if (swing := stage.swing(P)) > stage.V / 2:  # each capacitor must stay above the supply
        raise Infeasible(f"each capacitor's voltage would swing by {swing:.4g} V of its {stage.V:.4g} V: raise C")
    if stage.L_tuned > 2 * stage.L:  # the current's fall, through Kp, would outrun the carrier
        raise Infeasible("its current loop does not settle with under half the inductance that it is set for")
    G, exponent, before = P / stage.V_in**2, 1.0, None
    for _ in range(MOST_ROUNDS):
        solution = _solved(stage, P, G)
        excess = power_of(solution) / P
        if math.isclose(excess, 1, rel_tol=POWER_TOLERANCE):
            return solution
        if before and min(excess, before[1]) > 0:
            exponent = math.log(excess / before[1]) / math.log(G / before[0])
        if excess <= 0 or exponent < 0.05:  # G has lost its hold on the power
            break
        before = G, excess
        G /= min(max(excess ** (1 / exponent), 0.2), 5)
    if excess > 0 and abs(excess - 1) * P <= BURST * stage.P_rated:
        return solution
    remedy = "raise L or f_PWM" if excess > 1 and stage.drop(P) < CHOKED else "lower P or L, or raise V_in"
    raise Infeasible(f"its loops deliver {excess * P:.4g} W where the load takes {P:.4g} W: {remedy}")
