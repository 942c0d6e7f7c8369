"""The waste-heat-recovery bridge of Saridakis et al.: a generator feeds a 270 V bus through a PWM bridge."""

from collections.abc import Sequence

from circuits._model import Findings, Model, Response
from circuits._model.model import Settings
from circuits._sizing import declarations as shared

from .parameters import Aircraft


def _evaluate(p: Aircraft, found: Findings) -> None:
    from .evaluation import evaluate  # numba loads only when a circuit is solved

    evaluate(p, found, MODEL)


def _pins(p: Aircraft, corners: Sequence[Settings]) -> dict[str, float]:
    from .evaluation import pins_of

    return pins_of(p, corners)


MODEL = Model(
    "aircraft-inverter",
    "30 kW aircraft generator bridge: losses, THD, junction temperature and MTBF by packaging",
    Aircraft,
    _evaluate,
    [
        Response("i_out_rms", "A", "Generator current, its fundamental"),
        Response("thd", "", "Harmonic over fundamental current"),
        Response("loss", "W", "Loss of semiconductors and inductors"),
        shared.EFFICIENCY,
        shared.T_J,
        *(
            Response(f"rate_{part}", "per 10^6 h", f"Failure rate of one {part}")
            for part in ("switch", "diode", "capacitor", "inductor")
        ),
        shared.FAILURE_RATE,
        shared.MTBF,
        shared.COST,
        *shared.LINK,
        shared.LIFE,
        *shared.SERVICE,
    ],
    _pins=_pins,
)
