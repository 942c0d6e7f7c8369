"""The wind-to-hydrogen converter of Alavi et al. (2017): a PWM rectifier, and a buck into an electrolyzer."""

from circuits._model import Findings, Model, Response
from circuits._sizing import declarations as shared
from circuits._sizing.corners import for_the_worst

from .parameters import DIES, Wind, ratings_needed


def _evaluate(p: Wind, found: Findings) -> None:
    from .evaluation import evaluate  # numba loads only when a circuit is solved

    evaluate(p, found)


MODEL = Model(
    "wind-hydrogen",
    "PWM rectifier and buck into a 3.6 kW electrolyzer: thermal transient and MTTF",
    Wind,
    _evaluate,
    [
        *(Response("T_" + name.replace(" ", "_"), "°C", f"Temperature of the {name}") for name in (*DIES, "heatsink")),
        shared.T_J,
        Response("T_j_ripple", "K", "Peak-to-peak ripple of a rectifier junction"),
        Response("R_heatsink", "K/W", "Heatsink to air"),
        Response("i_ripple_pp", "A", "Peak-to-peak ripple of the buck inductor's current"),
        shared.EFFICIENCY,
        *(
            Response("rate_" + name.replace(" ", "_"), "per 10^6 h", f"Failure rate of one {name}")
            for name in (*DIES, "link capacitor", "output capacitor", "inductor")
        ),
        shared.FAILURE_RATE,
        shared.MTBF,
        shared.COST,
        *shared.LINK,
        shared.LIFE,
        *shared.SERVICE,
    ],
    _pins=for_the_worst(ratings_needed),
)
