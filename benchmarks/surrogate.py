"""How good a front the surrogate sampler finds in few trials, and what its choosing costs."""

import time
import tomllib
import warnings
from collections.abc import Callable
from functools import partial
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import moocore
import numpy as np
import optuna
import pandas as pd

import doe
import optimize
import studies

from .timing import Missing, Rows

TRIALS, SEEDS, TARGET = 60, range(10, 12), 0.93
CUBE = [doe.Factor(name, low=0, high=1) for name in "abc"]
Problem = Callable[[np.ndarray], tuple[np.ndarray, np.ndarray]]  # points of the cube to losses, and to limits <= 0

HEIGHTS, WIDTHS = np.array([1, 1.2, 3, 3.2]), np.array([[3, 10, 30], [0.1, 10, 35]] * 2)
CENTRES = 1e-4 * np.array([[3689, 1170, 2673], [4699, 4387, 7470], [1091, 8732, 5547], [381, 5743, 8828]])


def _hartmann(points: pd.DataFrame) -> np.ndarray:
    return -np.exp(-(WIDTHS * (points[["a", "b", "c"]].to_numpy()[:, None] - CENTRES) ** 2).sum(axis=2)) @ HEIGHTS


def hartmann() -> Rows:
    """The seeds are others than those that the method was tuned on."""
    for noise, seeds in ((0.02, range(1000, 1030)), (0.1, range(2000, 2030))):
        bests = []
        for rng in map(np.random.default_rng, seeds):
            runs, new = pd.DataFrame(), pd.DataFrame(rng.random((12, 3)), columns=["a", "b", "c"])
            for _ in range(5):
                runs = pd.concat([runs, new.assign(y=_hartmann(new) + rng.normal(0, noise, len(new)))])
                new = optimize.propose(runs, CUBE, minimize=["y"], count=4)
            bests.append(_hartmann(pd.concat([runs, new])).min())
        below = sum(best < -3.7 for best in bests)
        share = f"{below} of {len(bests)} below −3.7"
        yield f"Hartmann, noise {noise}", f"median {np.median(bests):.3f}", "", share, "90 %", below >= 0.9 * len(bests)


def _wells(u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Two Gaussian wells, one for each objective, in a cube from -2 to 2."""
    squares = [((4 * u - 2 - centre) ** 2).sum(axis=1) for centre in (3**-0.5, -(3**-0.5))]
    return 1 - np.exp(-np.column_stack(squares)), u[:, :0]


def _problems() -> dict[str, Problem]:
    """The method was not tuned on any of these."""
    try:
        from pymoo.problems import get_problem
    except ImportError:
        raise Missing("it needs pymoo") from None

    def scaled(problem: Any, u: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        with np.errstate(all="ignore"):
            return problem.evaluate(problem.xl + u * (problem.xu - problem.xl), return_values_of=["F", "G"])

    sizes = {"truss2d": {}, "zdt3": {"n_var": 3}, "dtlz5": {"n_var": 3}, "dtlz7": {"n_var": 3}}
    return {"two wells": _wells} | {name: partial(scaled, get_problem(name, **size)) for name, size in sizes.items()}


def _ours(problem: Problem, sampler: str, seed: int, trials: int = TRIALS) -> np.ndarray:
    """The points that were tried."""

    def evaluate(points: list[dict[str, float]]) -> list[dict[str, float]]:
        found = np.hstack(problem(pd.DataFrame(points).to_numpy()))
        return [dict(zip(objectives + limits, row, strict=True)) for row in found.tolist()]

    f, g = problem(np.full((1, 3), 0.5))
    objectives, limits = [f"f{i}" for i in range(f.size)], [f"g{i}" for i in range(g.size)]
    goal = {"minimize": objectives, "constraints": [f"{name} <= 0" for name in limits]}
    found = optimize.search(evaluate, CUBE, **goal, trials=trials, seed=seed, sampler=sampler, batch=True)
    return found.trials[["a", "b", "c"]].to_numpy()


def _optunas(problem: Problem, seed: int) -> np.ndarray:
    """GPSampler with its defaults, one trial at a time."""
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    directions = ["minimize"] * problem(np.full((1, 3), 0.5))[0].size
    with warnings.catch_warnings(action="ignore"):
        study = optuna.create_study(directions=directions, sampler=optuna.samplers.GPSampler(seed=seed))
        for _ in range(TRIALS):
            trial = study.ask()
            (f,), (g,) = problem(np.array([[trial.suggest_float(name, 0, 1) for name in "abc"]]))
            if not np.isfinite([*f, *g]).all():
                study.tell(trial, state=optuna.trial.TrialState.FAIL)
                continue
            for i, value in enumerate(g):
                trial.set_constraint(f"g{i}", float(value))
            study.tell(trial, f.tolist())
    return np.array([list(trial.params.values()) for trial in study.trials])


def _front(problem: Problem, points: np.ndarray) -> np.ndarray:
    f, g = problem(points)
    f = f[(g <= 0).all(axis=1) & np.isfinite(f).all(axis=1)]
    return f[moocore.is_nondominated(f)] if len(f) else f


def _share(found: np.ndarray, true: np.ndarray) -> float:
    """Of the true front's hypervolume, up to a corner a tenth of its span beyond its ends."""
    corner = true.max(axis=0) + 0.1 * np.ptp(true, axis=0)
    return moocore.hypervolume(found, ref=corner) / moocore.hypervolume(true, ref=corner) if len(found) else 0.0


def against_other_samplers() -> Rows:
    """The true front is that of a million points on a grid, and of 3000 trials of NSGA-II. Times are CPU times."""
    grid = np.stack(np.meshgrid(*[np.linspace(0, 1, 101)] * 3), axis=-1).reshape(-1, 3)
    samplers = {name: partial(_ours, sampler=name) for name in ("surrogate", "nsga2", "tpe")}
    if find_spec("torch"):
        import torch

        torch.set_num_threads(1)
        samplers["GPSampler"] = _optunas
    else:
        yield "optuna's GPSampler: skipped, it needs torch", "", "", "", "", None
    for name, problem in _problems().items():
        true, shares, times = _front(problem, np.vstack([grid, _ours(problem, "nsga2", 0, 3000)])), {}, {}
        for sampler, run in samplers.items():
            began = time.process_time()
            tried = [run(problem, seed=seed) for seed in SEEDS]
            times[sampler] = (time.process_time() - began) / len(SEEDS)
            shares[sampler] = [_share(_front(problem, points), true) for points in tried]
        ours = shares.pop("surrogate")
        yield (
            f"`{name}`, {true.shape[1]} objectives",
            f"{np.mean(ours):.1%}, least {min(ours):.1%}; {times['surrogate']:.1f} s",
            ", ".join(f"{peer} {np.mean(each):.1%}" for peer, each in shares.items()),
            f"{times['surrogate'] / times['GPSampler']:.2f}× GPSampler's time" if "GPSampler" in times else "",
            f"{100 * TARGET:.0f} %",
            np.mean(ours) >= TARGET,
        )


def drive() -> Rows:
    """The `drive` example without its design: five factors, one with levels, and eight limits at three supplies."""
    study = tomllib.loads((Path(studies.__file__).with_name("_samples") / "drive.toml").read_text("utf-8"))
    del study["design"], study["anova"], study["optimize"]["choose"]

    def front(sampler: str, trials: int, seed: int) -> np.ndarray:
        goal = study["optimize"] | {"sampler": sampler, "trials": trials, "seed": seed}
        return studies.run_study(study | {"optimize": goal}).search.front[["cost", "service_life"]].to_numpy() * [1, -1]

    true = front("nsga2", 3000, 1)
    shares = {
        sampler: [_share(front(sampler, TRIALS, seed), true) for seed in SEEDS]
        for sampler in ("surrogate", "nsga2", "tpe")
    }
    ours = shares.pop("surrogate")
    peers = ", ".join(f"{peer} {np.mean(each):.1%}" for peer, each in shares.items())
    yield "`drive` example, 2 objectives", f"{np.mean(ours):.1%}, least {min(ours):.1%}", peers, "", "", None
