"""The paper's method for wear-out: a year's damage, one equivalent stress, Monte Carlo, and Weibull fits."""

import math
from functools import partial

import numpy as np

from circuits import chain, wearout
from circuits._model import Findings, Panel
from circuits._sizing import declarations as shared
from circuits.capacitors import Bank, Capacitor
from circuits.chain._kernels.cycles import rainflow

from .parameters import PARTS, Boost, Topology


def _capacitor_law(p: Boost, can: Capacitor, V: float) -> dict[str, float]:
    """The values of the paper's equation 5. Another can or law has the exponent that gives its own credit for V."""
    stress = V / can.V_R
    if p.capacitor == "paper" and p.life_law != "paper":
        return {"stress": stress, "L_0": p.L_0, "T_0": p.T_0, "n": p.n}
    credit = can.life_at(can.T_rated, V, p.life_law) / can.life
    return {"stress": stress, "L_0": can.life, "T_0": can.T_rated, "n": -math.log(credit) / math.log(stress)}


def _capacitor_wear(p: Boost, report: chain.Report, bank: Bank) -> tuple[float, wearout.Weibull]:
    if (can := bank.can).fitted:  # its spread is the Weibull shape's, and needs no Monte Carlo
        rate = report.mean(1 / can.life_at(report.temperatures["capacitor"], p.V_out / bank.series, p.life_law, p.B))
        return shared.HOURS_PER_YEAR * rate, wearout.weibull_through(1 / rate, can.failed_share, can.shape)
    law, B = _capacitor_law(p, bank.can, p.V_out / bank.series), bank.can.doubling(p.life_law, p.B)
    life = partial(wearout.life_ten_kelvin, B=B)
    rate = report.mean(1 / life(report.temperatures["capacitor"], **law))
    T_hot = law["T_0"] + B * math.log2(rate * life(law["T_0"], **law))
    lives = wearout.monte_carlo(life, {"T_hot": T_hot, **law}, p.variation / p.sigmas, p.samples, p.seed)
    return shared.HOURS_PER_YEAR * rate, wearout.fit_weibull(lives)


def _wear(p: Boost, report: chain.Report, bank: Bank) -> tuple[dict[str, float], dict[str, wearout.Weibull]]:
    """Each part's damage in a year, and the distribution of its life. The paper's equations 3 to 9."""
    years, sigma = report.seconds.sum() / 3600 / shared.HOURS_PER_YEAR, p.variation / p.sigmas
    damage, lives = {}, {}
    for part in PARTS[:3]:
        T = np.atleast_1d(report.temperatures[part])
        hot, cold, _ = rainflow(T, report.seconds, int(T.argmin()))  # the profile repeats, so every cycle closes
        damage[part] = float(np.sum((T[hot] - T[cold]) ** p.cycling_m)) / p.cycling_alpha / years
        if damage[part] > 1e-30:  # a steady junction does not wear
            daily = {
                "delta_T": (damage[part] * p.cycling_alpha / 365) ** (1 / p.cycling_m),
                "alpha": p.cycling_alpha,
                "m": p.cycling_m,
            }
            lives[part] = wearout.fit_weibull(
                24 * wearout.monte_carlo(wearout.coffin_manson, daily, sigma, p.samples, p.seed)
            )
    damage["capacitor"], lives["capacitor"] = _capacitor_wear(p, report, bank)
    return damage, lives


def _unreliability_chart(p: Boost, parts: dict[str, list[wearout.Weibull]], B10: float) -> list[Panel]:
    t = np.linspace(0, max(1.5 * B10, 1.1 * p.service_life), 200)
    semiconductors = [life for name in PARTS[:3] for life in parts.get(name, [])]
    groups = {
        "converter": [*semiconductors, *parts["capacitor"]],
        "one capacitor": parts["capacitor"][:1],
        "semiconductors": semiconductors,
    }
    curves = {
        name: (t / shared.HOURS_PER_YEAR, 100 * wearout.unreliability(group, t))
        for name, group in groups.items()
        if group
    }
    return [Panel("Time [years]", "Worn out [%]", curves)]


def report_wear(p: Boost, t: Topology, report: chain.Report, bank: Bank, found: Findings) -> None:
    damage, lives = _wear(p, report, bank)
    found.warn(
        p.cycling_B10 is not None or bool(p.device and p.device.cycling),
        "The tested power-cycling law gives life_switch and service_life. The paper's life, B10 and B1 keep "
        "cycling_alpha and cycling_m.",
    )
    quantities = dict(zip(PARTS, (t.cells, t.cells, t.rectifiers, bank.count), strict=True))
    parts = {name: [life] * quantities[name] for name, life in lives.items()}
    system = [life for each in parts.values() for life in each]
    B10 = wearout.b_life(system, 0.1)
    found.responses.update({f"damage_{name}": value for name, value in damage.items()})
    found.responses.update(
        life=B10,
        B10=B10,
        B1=wearout.b_life(system, 0.01),
        unreliability=float(wearout.unreliability(system, p.service_life)),
    )
    found.charts["unreliability"] = lambda: _unreliability_chart(p, parts, B10)
    worn = {name: value for name, value in damage.items() if name in lives}
    found.charts["damage-by-part"] = lambda: [
        Panel("", "Share of life used in a year", {"": (list(worn), list(worn.values()))}, "bar", True)
    ]
