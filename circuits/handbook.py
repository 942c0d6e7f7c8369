"""MIL-HDBK-217F failure rates, per 10^6 hours. Temperatures are in °C and may be arrays.

`stress` is applied over rated voltage. `quality` and `environment` are names, or the factor itself.
π_Q and π_E are their factors, and π_T(A) = exp(−A · (1/(T + 273) − 1/298)).
docs/reliability.md says what each table was checked against.
"""

import math
import warnings
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from ._model.arrays import Values, plain
from ._model.parameters import unknown_name

__all__ = ["ENVIRONMENTS", "bjt", "capacitor", "diode", "igbt", "inductor", "mosfet", "parts_count"]

ENVIRONMENTS = ("GB", "GF", "GM", "NS", "NU", "AIC", "AIF", "AUC", "AUF", "ARW", "SF", "MF", "ML", "CL")
QUALITIES = ("military", "commercial")
IGBT_MODELS = ("mosfet", "bjt", "both")
BOLTZMANN = 8.617e-5  # eV/K


def _by_environment(*values: float) -> dict[str, float]:
    return dict(zip(ENVIRONMENTS, values, strict=True))


_SEMICONDUCTOR_E = _by_environment(1, 6, 9, 9, 19, 13, 29, 20, 43, 24, 0.5, 14, 32, 320)
_SEMICONDUCTOR_Q = {"JANTXV": 0.7, "JANTX": 1, "JAN": 2.4, "plastic": 8, "military": 1, "commercial": 5.5}
_ESTABLISHED_Q = {"S": 0.03, "R": 0.1, "P": 0.3, "M": 1}
_CAPACITOR_Q: dict[str, float] = _ESTABLISHED_Q | {"military": 3, "commercial": 10}
_INDUCTOR_E = _by_environment(1, 6, 12, 5, 16, 6, 8, 7, 9, 24, 0.5, 13, 34, 610)
_INDUCTOR_Q = _ESTABLISHED_Q | {"military": 1, "commercial": 3}
_DIODES = {"general": 0.0038, "switching": 0.001, "rectifier": 0.003, "fast-recovery": 0.025}


class _OriginalLaw(NamedTuple):
    """λ_b = base ((S/S_0)^s + 1) exp(heat (T/T_rated)^t), and π_CV = size C^c with C in µF."""

    base: float
    S_0: float
    s: float
    heat: float
    t: float
    size: float
    c: float
    pi_E: Mapping[str, float]
    pi_Q: Mapping[str, float] = _CAPACITOR_Q


_ALUMINIUM_E = _by_environment(1, 2, 12, 6, 17, 10, 12, 28, 35, 27, 0.5, 14, 38, 690)
_FILM_E = _by_environment(1, 2, 10, 5, 16, 6, 11, 18, 30, 23, 0.5, 13, 34, 610)
_PAPER_E = _by_environment(1, 2, 9, 5, 15, 6, 8, 17, 32, 22, 0.5, 12, 32, 670)
_CERAMIC_E = _by_environment(1, 2, 9, 5, 15, 4, 4, 8, 12, 20, 0.4, 13, 34, 610)
_ORIGINAL = {
    "ceramic": _OriginalLaw(0.0003, 0.3, 3, 1, 1, 0.41 * 1e6**0.11, 0.11, _CERAMIC_E),  # its C is taken in pF
    "aluminium-dry": _OriginalLaw(0.0028, 0.55, 3, 4.09, 5.9, 0.321, 0.19, _ALUMINIUM_E),
    "aluminium-oxide": _OriginalLaw(0.00254, 0.5, 3, 5.09, 5, 0.34, 0.18, _ALUMINIUM_E),
    "film": _OriginalLaw(0.00099, 0.4, 5, 2.5, 18, 1.1, 0.085, _FILM_E),
    "paper": _OriginalLaw(0.00086, 0.4, 5, 2.5, 18, 1.2, 0.095, _PAPER_E, {"military": 3, "commercial": 7}),
}
# λ_b, activation energy in eV, and the exponent of C in µF
_NOTICE_2 = {"aluminium-notice-2": (0.00012, 0.35, 0.23), "film-notice-2": (0.00051, 0.15, 0.09)}
# Only GF and AIC are confirmed by a source that we could open; the other entries are assumptions.
_NOTICE_2_E = _by_environment(1, 10, 20, 7, 15, 12, 15, 25, 40, 20, 0.5, 20, 50, 570)
CAPACITOR_LAWS = (*_ORIGINAL, *_NOTICE_2)

_GENERIC_RATES = {
    "mosfet": (0.014, 0.099, 0.16, 0.15, 0.34, 0.28, 0.62, 0.53, 1.1, 0.51, 0.0069, 0.25, 0.68, 5.3),
    "bjt": (0.0057, 0.042, 0.069, 0.063, 0.15, 0.12, 0.26, 0.23, 0.5, 0.22, 0.0029, 0.11, 0.29, 2.2),
    "fast-recovery": (0.065, 0.52, 0.89, 0.78, 1.9, 1.7, 3.7, 3.7, 8, 3.1, 0.032, 1.4, 4.1, 28),
    "rectifier": (0.0028, 0.022, 0.039, 0.034, 0.082, 0.073, 0.16, 0.16, 0.35, 0.13, 0.0014, 0.06, 0.18, 1.2),
    "aluminium-oxide": (0.024, 0.061, 0.42, 0.18, 0.59, 0.46, 0.55, 2.1, 2.6, 1.2, 0.012, 0.49, 1.7, 21),
    "aluminium-dry": (0.029, 0.081, 0.58, 0.24, 0.83, 0.73, 0.88, 4.3, 5.4, 2, 0.015, 0.68, 2.8, 28),
    "film": (0.0041, 0.0083, 0.042, 0.021, 0.067, 0.026, 0.048, 0.086, 0.14, 0.1, 0.002, 0.054, 0.15, 2.5),
    "inductor": (0.0017, 0.0073, 0.023, 0.0091, 0.031, 0.011, 0.015, 0.016, 0.022, 0.052, 0.00083, 0.025, 0.073, 1.1),
}
_COUNT_Q = (
    dict.fromkeys(("mosfet", "bjt", "fast-recovery", "rectifier"), _SEMICONDUCTOR_Q)
    | dict.fromkeys(("aluminium-oxide", "aluminium-dry", "film"), _CAPACITOR_Q)
    | {"inductor": {"military": 1.0, "commercial": 10.0}}
)


def _pi(what: str, table: Mapping[str, float], key: str | float) -> float:
    if not isinstance(key, str):
        return key
    if key not in table:
        raise unknown_name(what, key, table)
    return table[key]


def _check_level(kind: str, quality: str | float) -> None:
    if kind == "aluminium-dry" and quality in _ESTABLISHED_Q:
        warnings.warn(
            f"MIL-HDBK-217F lists no quality level {quality} for {kind} capacitors, only military and commercial. "
            "The factor of established-reliability parts is used.",
            stacklevel=3,
        )


def _pi_T(T: Values, activation: float) -> Values:
    """The handbook's Arrhenius factor; `activation` is in kelvin."""
    return plain(np.exp(activation / 298 - activation / (T + 273)))


def _semiconductor(quality: str | float, environment: str | float) -> float:
    return _pi("quality", _SEMICONDUCTOR_Q, quality) * _pi("environment", _SEMICONDUCTOR_E, environment)


def mosfet(
    T_j: Values, P_rated: float = 250.0, quality: str | float = "commercial", environment: str | float = "GB"
) -> Values:
    """Section 6.4, a power FET at a junction temperature T_j: λ = 0.012 · π_T(1925 K) · π_A · π_Q · π_E.

    π_A rises in steps from 0.7 to 10 with P_rated, the rated output power in W.
    """
    pi_A = 10 if P_rated >= 250 else 8 if P_rated >= 50 else 4 if P_rated >= 5 else 2 if P_rated >= 2 else 0.7
    return 0.012 * pi_A * _semiconductor(quality, environment) * _pi_T(T_j, 1925)


def bjt(
    T_j: Values, stress: Values, P_rated: float, quality: str | float = "commercial", environment: str | float = "GB"
) -> Values:
    """Section 6.3, a switching bipolar transistor at a junction temperature T_j, rated P_rated watts.

    λ = 0.00074 · π_T(2114 K) · 0.7 · P_rated^0.37 · 0.045 exp(3.1 stress) · π_Q · π_E
    """
    pi_R, pi_S = max(P_rated, 0.1) ** 0.37, 0.045 * math.e ** (3.1 * stress)
    return 0.00074 * 0.7 * pi_R * pi_S * _semiconductor(quality, environment) * _pi_T(T_j, 2114)


def igbt(
    T_j: Values,
    stress: Values,
    P_rated: float,
    model: str = "mosfet",
    quality: str | float = "commercial",
    environment: str | float = "GB",
) -> Values:
    """The handbook has no IGBT. Take it as a "mosfet" (Alavi), a "bjt" (Saridakis) or "both" in series (Kwak)."""
    if model not in IGBT_MODELS:
        raise unknown_name("IGBT model", model, IGBT_MODELS)
    as_mosfet = mosfet(T_j, P_rated, quality, environment) if model != "bjt" else 0.0
    return as_mosfet + (bjt(T_j, stress, P_rated, quality, environment) if model != "mosfet" else 0.0)


def diode(
    T_j: Values,
    stress: Values,
    kind: str = "fast-recovery",
    quality: str | float = "commercial",
    environment: str | float = "GB",
) -> Values:
    """Section 6.1, a metallurgically bonded diode at a junction temperature T_j.

        λ = λ_b · π_T(3091 K) · π_S · π_Q · π_E        π_S = stress^2.43, and 0.054 up to a stress of 0.3

    λ_b is that of the `kind`: general, switching, rectifier or fast-recovery.
    """
    pi_S = 0.054 * (stress <= 0.3) + stress**2.43 * (stress > 0.3)
    return _pi("diode", _DIODES, kind) * pi_S * _semiconductor(quality, environment) * _pi_T(T_j, 3091)


def capacitor(
    T: Values,
    stress: Values,
    C: float,
    law: str = "aluminium-notice-2",
    T_rated: float = 85.0,
    quality: str | float = "commercial",
    environment: str | float = "GB",
) -> Values:
    """Section 10, for C farads at an ambient T.

        original:  λ = λ_0 · ((stress / S_0)^s + 1) · exp(h · ((T + 273) / (T_rated + 273))^t) · a C^c · π_Q · π_E
        Notice 2:  λ = λ_b · π_T(E_a / k) · C^c · ((stress / 0.6)^5 + 1) · π_Q · π_E

    There C is in µF, and the constants are the law's. The original laws are aluminium-dry, aluminium-oxide, film,
    paper and ceramic. Notice 2 replaced them with aluminium-notice-2 and film-notice-2.
    """
    if law in _NOTICE_2:
        base, energy, exponent = _NOTICE_2[law]
        factors = _pi("quality", _CAPACITOR_Q, quality) * _pi("environment", _NOTICE_2_E, environment)
        return base * (C * 1e6) ** exponent * ((stress / 0.6) ** 5 + 1) * factors * _pi_T(T, energy / BOLTZMANN)
    if law not in _ORIGINAL:
        raise unknown_name("capacitor law", law, CAPACITOR_LAWS)
    _check_level(law, quality)
    k = _ORIGINAL[law]
    heat = np.minimum(k.heat * ((T + 273) / (T_rated + 273)) ** k.t, 100)  # far past the rating; only stays finite
    lambda_b = k.base * ((stress / k.S_0) ** k.s + 1) * np.exp(heat)
    return (
        lambda_b * k.size * (C * 1e6) ** k.c * _pi("quality", k.pi_Q, quality) * _pi("environment", k.pi_E, environment)
    )


def inductor(T_hot: Values, quality: str | float = "commercial", environment: str | float = "GB") -> Values:
    """Section 11.2 of Notice 2, a fixed coil: λ = 0.00003 · π_T(0.11 eV / k) · π_Q · π_E.

    Its hot spot T_hot is the ambient plus 1.1 times the mean rise.
    """
    factors = _pi("quality", _INDUCTOR_Q, quality) * _pi("environment", _INDUCTOR_E, environment)
    return 0.00003 * factors * _pi_T(T_hot, 0.11 / BOLTZMANN)


def parts_count(parts: Mapping[str, int], quality: str | float = "commercial", environment: str = "GB") -> float:
    """Appendix A of the original handbook: the rate of so many parts of each kind, with no stresses known.

        λ = Σ quantity · λ_g · π_Q        λ_g is the kind's generic rate in that environment

    The kinds are mosfet, bjt, fast-recovery, rectifier, aluminium-oxide, aluminium-dry, film and inductor.
    """
    total = 0.0
    for kind, quantity in parts.items():
        if kind not in _GENERIC_RATES:
            raise unknown_name("kind of part", kind, _GENERIC_RATES)
        _check_level(kind, quality)
        qualities, rates = _COUNT_Q[kind], _GENERIC_RATES[kind]
        total += (
            quantity * _pi("environment", _by_environment(*rates), environment) * _pi("quality", qualities, quality)
        )
    return total
