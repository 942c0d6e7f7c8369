"""How often a prediction interval holds a new reading. Run `python -m validation.predictions [SEEDS]`."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

import doe

Truth = Callable[[pd.DataFrame, np.ndarray], pd.Series]  # from settings and unit noise to readings
CASES: dict[str, tuple[str, dict[str, Any], Truth]] = {
    "half of five factors": (
        "ABCDE",
        {"kind": "fractional", "runs": 16},
        lambda x, e: 70 + 5 * x.A + 2 * x.B + 7 * x.C - 3 * x.E + 2.5 * x.A * x.C + e,
    ),
    "half of four factors": (
        "ABCD",
        {"kind": "fractional", "runs": 8},
        lambda x, e: 70 + 5 * x.A + 7 * x.C + 4 * x.A * x.C + 0.7 * e,
    ),
    "a bowl": (
        "ABC",
        {"kind": "central-composite"},
        lambda x, e: 70 + 5 * (x.A - 0.3) ** 2 + 4 * (x.B + 0.2) ** 2 + 3 * x.A * x.B + x.C + 0.5 * e,
    ),
    "a sine": (
        "ABC",
        {"kind": "latin-hypercube", "runs": 30},
        lambda x, e: 20 + 3 * np.sin(3 * x.A) + 2 * x.B * x.C + 0.2 * e,
    ),
    "an exponential": ("ABC", {"kind": "latin-hypercube", "runs": 16}, lambda x, e: np.exp(2 * x.A + x.B + 0.1 * e)),
    "noise alone": ("ABCD", {"kind": "full"}, lambda x, e: 10 + 0 * x.A + e),
}


def share_held(names: str, design: dict[str, Any], truth: Truth, seed: int) -> float:
    """Of new readings at those of 300 random settings that the fit supports."""
    rng, factors = np.random.default_rng(seed), [doe.Factor(name, low=-1, high=1) for name in names]
    runs = doe.design(factors, seed=seed, **design).runs
    fit = doe.Predictor(runs.assign(y=truth(runs, rng.normal(size=len(runs)))), "y", factors)
    points = pd.DataFrame(rng.uniform(-1, 1, (300, len(names))), columns=list(names))
    found, readings = fit.predict(points), truth(points, rng.normal(size=len(points)))
    return float(readings.between(found["low"], found["high"])[found["supported"]].mean())


if __name__ == "__main__":
    seeds = range(100, 100 + int(sys.argv[1] if sys.argv[1:] else 40))
    for name, case in CASES.items():
        print(f"{name}: {np.mean([share_held(*case, seed) for seed in seeds]):.1%}", flush=True)
