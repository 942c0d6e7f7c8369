"""The 100 kW inverters of Kwak et al. (2021): 3 legs, 3 legs on a split capacitor, and 4 legs."""

import math

from circuits._model import Findings, Model, Response
from circuits._sizing import declarations as shared
from circuits._sizing.corners import for_the_worst

from .parameters import Legs


def _evaluate(p: Legs, found: Findings) -> None:
    from .evaluation import evaluate  # numba loads only when a circuit is solved

    evaluate(p, found, MODEL)


MODEL = Model(
    "leg-inverter",
    "100 kW inverter with 3 legs, a split capacitor or 4 legs: fault tree, parts count and cost",
    Legs,
    _evaluate,
    [
        shared.T_J,
        shared.EFFICIENCY,
        Response("rate_sum", "per 10^6 h", "Sum of the parts' rates, with no credit for redundancy"),
        Response("failure_rate", "per 10^6 h", "Reciprocal of mtbf"),
        Response("mtbf", "h", "Mean time to failure by the chosen method", +1),
        shared.COST,
        Response("i_neutral_rms", "A", "RMS current of the neutral; 0 with three wires"),
        *shared.LINK,
        shared.LIFE,
        *shared.SERVICE,
    ],
    _pins=for_the_worst(lambda p: {"I_choke": p.P / (math.sqrt(3) * p.V_LL)}),
)
