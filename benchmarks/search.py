"""What a search costs, and how good its front is."""

import heapq
import math
import time
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import moocore
import numpy as np
import pandas as pd

import circuits
import doe
import optimize
import studies

from .timing import Missing, Rows, seconds, show

SAMPLES = Path(studies.__file__).with_name("_samples")
SEEDS, SAMPLERS, TRIALS = range(5), ("nsga2", "nsga3", "tpe", "random"), 2000
PEER_SEEDS = range(10)
WORKERS, GENERATIONS, MANY_TRIALS = 256, (40, 256, 1024, 4096), 16_384
POINT_SECONDS, UNEVENNESS = 60, 0.3  # the median, and the standard deviation of its logarithm
# Reference points, a little beyond each true front.
CORNERS = {
    "zdt1": (1.1, 1.1), "tnk": (1.2, 1.2), "osy": (-20, 85), "welded_beam": (40, 0.018), "bnh": (150, 55),
    "srn": (250, 25), "truss2d": (0.06, 110_000), "ctp1": (1.1, 1.1), "ctp2": (1.1, 1.1),
}  # fmt: skip


def _zdt1(**x: float) -> dict[str, float]:
    first, *rest = x.values()
    g = 1 + 9 * sum(rest) / len(rest)
    return {"f1": first, "f2": g * (1 - math.sqrt(first / g))}


def _box(count: int, high: float = 1) -> list[doe.Factor]:
    return [doe.Factor(f"x{i}", low=0, high=high) for i in range(count)]


def bookkeeping() -> Rows:
    def per_trial(trials: int) -> float:
        return seconds(lambda: optimize.search(_zdt1, _box(5), minimize=["f1", "f2"], trials=trials).progress) / trials

    per_trial(100)
    short, long = per_trial(TRIALS), per_trial(20_000)
    yield "Search bookkeeping a trial, 2000 trials", show(short), "", "", "2 ms", short < 2e-3
    yield (
        "The same, 20,000 trials",
        show(long),
        f"2000 trials {show(short)}",
        f"{long / short:.2f}× the time",
        "≤ 2×",
        long <= 2 * short,
    )


def drive_hypervolume() -> Rows:
    """Objectives are scaled to the sweep's front, and measured from 10 % beyond its worst values."""
    factors, drive = studies.load_study(SAMPLES / "drive.toml").factors, circuits.model("drive")
    factors = [replace(each, levels=each.levels[:3]) if each.name == "V_R" else each for each in factors]  # to 450 V
    limits = ["v_ripple_pp <= 14", "T_j_peak <= 125", "thd_out <= 0.1", "thd_line <= 0.48", "V_R >= 400", "cost <= 180"]
    goal = {"minimize": ["cost"], "maximize": ["service_life"], "constraints": limits}

    def evaluate(**point: object) -> dict[str, object]:
        run = drive(load="motor", m="v/f", T_amb=45, **point)
        return {"status": run.status, **run.responses}

    def table(runs: pd.DataFrame) -> pd.DataFrame:
        return runs.join(pd.DataFrame([evaluate(**point) for point in runs.to_dict("records")]))

    def losses(front: pd.DataFrame) -> np.ndarray:
        return front[["cost", "service_life"]].to_numpy() * [1, -1]

    swept = losses(optimize.front(table(doe.design(factors, "latin-hypercube", runs=100_000).runs), **goal))
    corner, start = (
        swept.max(axis=0) + 0.1 * np.ptp(swept, axis=0),
        table(doe.design(factors, "latin-hypercube", runs=200).runs),
    )
    for sampler in SAMPLERS:
        fronts = [
            optimize.search(evaluate, factors, **goal, trials=TRIALS, seed=seed, start=start, sampler=sampler).front
            for seed in SEEDS
        ]
        shares = np.array([moocore.hypervolume(losses(front), ref=corner) for front in fronts]) / moocore.hypervolume(
            swept, ref=corner
        )
        default = sampler == SAMPLERS[0]
        ratio = f"mean {shares.mean():.1%}, least {shares.min():.1%}"
        yield (
            f"`drive` hypervolume, {sampler}",
            "2000 trials",
            "100,000-point sweep",
            ratio,
            "99 %" * default,
            shares.min() >= 0.99 if default else None,
        )


class _SimulatedCluster:
    """Only a clock. A free worker takes the next point, and all wait while the search chooses a generation."""

    def __init__(self, seed: int) -> None:
        self.now = self.worked = 0.0
        self._rng, self._returned = np.random.default_rng(seed), time.process_time()

    def __call__(self, points: list[dict[str, float]]) -> list[dict[str, float]]:
        free, rows = [self.now + time.process_time() - self._returned] * WORKERS, []
        lengths = POINT_SECONDS * self._rng.lognormal(0, UNEVENNESS, len(points))
        for point, length in zip(points, lengths, strict=True):
            heapq.heapreplace(free, ended := free[0] + length)
            rows.append(_zdt1(**point) | {"ended": ended})
        self.now, self.worked, self._returned = max(free), self.worked + lengths.sum(), time.process_time()
        return rows


def many_workers() -> Rows:
    """Means of three seeds on ZDT1 with ten factors. Hypervolume is a share of the true front's, f2 = 1 - √f1."""
    corner = CORNERS["zdt1"]

    def share(trials: pd.DataFrame) -> float:
        return float(moocore.hypervolume(trials[["f1", "f2"]].to_numpy(), ref=corner) / (math.prod(corner) - 1 / 3))

    def simulated(generation: int, seed: int) -> list[float]:
        cluster, options = _SimulatedCluster(seed), {"trials": MANY_TRIALS, "seed": seed, "generation": generation}
        trials = optimize.search(cluster, _box(10), minimize=["f1", "f2"], batch=True, **options).trials
        parts = trials[: MANY_TRIALS // 4], trials, trials[trials["ended"] <= 1800], trials[trials["ended"] <= 3600]
        return [cluster.worked / (WORKERS * cluster.now), cluster.now / 3600, *map(share, parts)]

    for generation in GENERATIONS:
        busy, hours, few, many, early, late = np.mean([simulated(generation, seed) for seed in range(3)], axis=0)
        yield (
            f"{WORKERS} simulated workers, generations of {generation}",
            f"{busy:.0%} busy; {MANY_TRIALS:,} trials in {hours:.1f} h",
            "the true front",
            f"{few:.1%} after {MANY_TRIALS // 4:,} trials, {many:.1%} after all; "
            f"{early:.1%} after 30 min, {late:.1%} after 1 h",
            "",
            None,
        )


def against_pymoo() -> Rows:
    """Mean hypervolume over ten seeds at 2000 evaluations. pymoo gets the better of populations of 40 and 100."""
    try:
        from pymoo.algorithms.moo.nsga2 import NSGA2
        from pymoo.optimize import minimize
        from pymoo.problems import get_problem
    except ImportError:
        raise Missing("it needs pymoo") from None
    warnings.filterwarnings("ignore", "divide by zero|invalid value")  # some problems, on the limits of its ranges
    for name, corner in CORNERS.items():
        problem = get_problem(name)
        factors = [
            doe.Factor(f"x{i}", low=low, high=high) for i, (low, high) in enumerate(zip(*problem.bounds(), strict=True))
        ]

        def evaluate(points: list[dict[str, float]], problem: Any = problem) -> list[dict[str, float]]:
            found = problem.evaluate(np.array([list(point.values()) for point in points]), return_values_of=["F", "G"])
            return [
                {"f1": f[0], "f2": f[1]} | {f"g{i}": x for i, x in enumerate(g)} for f, g in zip(*found, strict=True)
            ]

        def pymoo_front(size: int, seed: int, problem: Any = problem) -> np.ndarray:
            found = minimize(problem, NSGA2(size), ("n_eval", TRIALS), seed=seed, save_history=True)
            seen = [each for step in found.history for each in step.pop if each.feas]  # like ours, its whole archive
            return np.array([each.F for each in seen])

        options = {"minimize": ["f1", "f2"], "constraints": [f"g{i} <= 0" for i in range(problem.n_ieq_constr)]}
        searches = [
            optimize.search(evaluate, factors, **options, trials=TRIALS, seed=s, batch=True) for s in PEER_SEEDS
        ]
        groups = [[each.front[["f1", "f2"]].to_numpy() for each in searches]]
        groups += [[pymoo_front(size, seed) for seed in PEER_SEEDS] for size in (40, 100)]
        ours, *peers = (np.mean([moocore.hypervolume(front, ref=corner) for front in fronts]) for fronts in groups)
        peer = max(peers)
        yield (
            f"`{name}` hypervolume",
            f"{ours:.4g}",
            f"pymoo NSGA-II {peer:.4g}",
            f"{ours / peer:.3f}×",
            "1×",
            ours > peer,
        )
