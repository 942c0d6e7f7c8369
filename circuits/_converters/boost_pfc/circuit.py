"""Both stages under average current control: a feed-forward duty, and a PI loop on the inductor's current.

IPOS is two boosts, each of which charges half the output in its own half cycle. The load draws a constant current.
"""

import math

from circuits._converters.common.solved import Solved, solved
from circuits._model import Infeasible

from .parameters import Topology

POWER_TOLERANCE = 0.005  # the voltage loop, which sets the conductance G, is closed to within this
_CONTROL = """boost-pfc
.param V_in=1 V_out=1 V=1 P=1 G=1 L=1 C=1 f=1 f_PWM=1 Kp={f_PWM*L/V} Ki={Kp*f_PWM/5}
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
C1 p 0 {2*C} ic={V}
Xbus p 0 bus V={V_out} I={-P/V_out} C={2*C} f={2*f}
"""
_IPOS = """Vr a r 0
Vb b 0 0
Eon minus 0 0 off 1
D1 x up diode
S1 up 0 carrier off pwm
Dboost up p diode
C1 p 0 {C} ic={V}
D2 down x diode
S2 0 down carrier minus pwm
Dlower n down diode
C2 0 n {C} ic={V}
Xbus p n bus V={V_out} I={-P/V_out} C={C/2} f={f}
"""
_NETLISTS = {1: _CONTROL + _CONVENTIONAL, 2: _CONTROL + _IPOS}


def power_of(solution: Solved) -> float:
    """What the cells deliver."""
    return solution.trace.mean(solution.v("C1") * solution.i("Dboost")) * len(
        {"c1", "c2"} & set(solution.circuit.elements)
    )


def solution_of(t: Topology, C: float, P: float, V_in: float, V_out: float, f: float, f_PWM: float) -> Solved:
    G, stage = P / V_in**2, {"V": V_out / t.cells, "L": t.L, "C": C, "f": f, "f_PWM": f_PWM}
    for _ in range(4):
        try:
            solution = solved(_NETLISTS[t.cells], V_in=V_in, V_out=V_out, P=P, G=G, **stage)
        except ArithmeticError:  # the controller is the model's own, and only the operating point can be changed
            raise Infeasible(f"its current loop does not settle at {P / V_in:.3g} A: lower P or raise V_in") from None
        excess = power_of(solution) / P
        if math.isclose(excess, 1, rel_tol=POWER_TOLERANCE):
            break
        G /= min(max(excess, 0.2), 5)
    return solution
