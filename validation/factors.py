"""python -m validation.factors [TABLES] [SEED]: how often a factor is left out, or a measured column taken for one."""

import itertools
import sys
from collections import Counter
from collections.abc import Iterator
from functools import cache

import numpy as np
import pandas as pd

import doe
from doe._analysis.columns import counts_rows, default_factors

DESIGNS = (
    "two-level", "centre points", "mixed levels", "plackett-burman", "central-composite", "box-behnken",
    "definitive-screening", "optimal", "latin-hypercube", "random sample", "one-way", "unbalanced",
)  # fmt: skip
READINGS = ("fine", "integer", "coarse", "count", "0/1", "pass/fail", "yes/no", "ambient", "partly empty")
CURVED = ("central-composite", "box-behnken", "definitive-screening", "latin-hypercube", "random sample")
NAMES = {"ambient": "T_amb", "count": "trips", "0/1": "failed", "yes/no": "cracked"}


@cache
def _planned(kind: str, count: int, variant: int) -> pd.DataFrame:
    """`count` factors or a few more, and one of three variants of the design."""
    ranges = [doe.Factor(f"x{i}", low=10 * (i + 1), high=25 * (i + 1), log=i == variant) for i in range(count + 4)]
    mixed = [doe.Factor("x0", [4.7, 10, 22, 47][: 2 + variant]), doe.Factor("x1", ["no", "yes"])]
    mixed += [doe.Factor("x2", [0, 1, 2]), doe.Factor("x3", [0, 1]), doe.Factor("x4", ["a", "b", "c"])]
    plans = {
        "two-level": (ranges[: count + 1], "fractional", {"runs": 8 if count < 5 else 16, "replicates": 1 + variant}),
        "centre points": (ranges[: min(count, 4)], "full", {"center_points": 2 + variant}),
        "mixed levels": (mixed[: min(count, 4)], "full", {"replicates": 1 + (count < 4)}),
        "plackett-burman": (ranges[: count + 3 + variant // 2], kind, {}),
        "central-composite": (ranges[:count], kind, {"center_points": 1 + 2 * variant}),
        "box-behnken": (ranges[:count], kind, {}),
        "definitive-screening": (ranges[: count + 1 + variant], kind, {}),
        "optimal": ([*mixed[:3], *ranges[3:count]], kind, {"runs": 4 * count + 1 + 3 * variant}),
        "latin-hypercube": (ranges[:count], kind, {"runs": 6 * count + 10 * variant}),
    }
    factors, name, options = plans[kind]
    return doe.design(factors, name, seed=variant, **options).runs[[factor.name for factor in factors]]


def _design(kind: str, rng: np.random.Generator) -> pd.DataFrame:
    count = int(rng.integers(3, 6))
    if kind == "one-way":
        levels = np.sort(rng.choice(np.arange(1, 60), rng.integers(4, 25), replace=False))
        return pd.DataFrame({"x0": np.repeat(levels, rng.integers(1, 7, len(levels)) + (levels == levels[0]))})
    if kind == "unbalanced":
        cells = list(itertools.product(*(range(1, rng.integers(3, most)) for most in (10, 5, 4)[: 2 + count % 2])))
        return pd.DataFrame(np.repeat(cells, rng.integers(0, 4, len(cells)) + (len(cells) < 12), 0)).add_prefix("x")
    if kind == "random sample":
        return pd.DataFrame(rng.uniform(10, 90, (8 * count, count)).round(1)).add_prefix("x")
    runs = _planned(kind, count, int(rng.integers(3)))
    return runs.round(int(rng.choice([1, 2, 9])))


def _reading(kind: str, runs: pd.DataFrame, rng: np.random.Generator) -> np.ndarray:
    X = np.column_stack([pd.factorize(column, sort=True)[0] for _, column in runs.items()]).astype(float)
    signal = (X - X.mean(0)) / (X.std(0) + 1e-9) @ (rng.normal(size=X.shape[1]) * rng.exponential(size=X.shape[1]))
    z = signal / (signal.std() + 1e-9) + rng.normal(0, rng.choice([0.1, 0.3, 1]), len(X))
    fails = z > rng.uniform(0, 1)
    return {
        "fine": (50 + 8 * z).round(1),
        "integer": (40 + 6 * z).round(),
        "coarse": 5 * (8 + z).round(),
        "count": rng.poisson(np.exp(0.5 + 0.6 * z)),
        "0/1": fails * 1,
        "pass/fail": np.where(fails, "fail", "pass"),
        "yes/no": np.where(fails, "yes", "no"),
        "ambient": (22 + np.cumsum(rng.normal(0, 0.6, len(X)))).round(int(rng.integers(2))),
        "partly empty": np.where(rng.random(len(X)) < rng.uniform(0.1, 0.7), np.nan, (40 + 6 * z).round()),
    }[kind]


def tables(count: int, seed: int) -> Iterator[tuple[str, pd.DataFrame, dict[str, str]]]:
    """The kind of design, a table whose factors are x0, x1, ..., and the kind of each other measured column.

    Two in five lose up to a fifth of their runs. Half of the measured columns have a name that tells nothing.
    """
    rng = np.random.default_rng(seed)
    for design in itertools.islice(itertools.cycle(DESIGNS), count):
        runs = _design(design, rng)
        runs = runs.sample(frac=rng.uniform(0.8, 0.95) if rng.random() < 0.4 else 1, random_state=rng)
        kinds = rng.choice(READINGS, rng.integers(0, 4), replace=False).tolist()
        others = {NAMES.get(kind, f"m{i}") if rng.random() < 0.5 else f"m{i}": kind for i, kind in enumerate(kinds)}
        results = rng.permutation([*others, "out"]).tolist()
        table = runs.assign(**{name: _reading(others.get(name, "fine"), runs, rng) for name in results})
        yield design, table[[*results, *runs] if rng.random() < 0.15 else [*runs, *results]], others


def judged(design: str, table: pd.DataFrame) -> tuple[list[str], str]:
    """The factors that `surface` finds in a curved design, and `anova` in any other; and the warnings."""
    warnings = list[str]()
    numeric = [name for name in table.select_dtypes("number") if table[name].nunique() > 2]
    quantities = [name for name in numeric if design in CURVED and not counts_rows(table[name])]
    return default_factors(table, ["out"], [], warnings, quantities), " ".join(warnings)


def tally(count: int, seed: int) -> pd.DataFrame:
    found = Counter[tuple[str, str, str]]()
    for design, table, others in tables(count, seed):
        factors, warnings = judged(design, table)
        for name in (name for name in table.columns.drop("out") if table[name].nunique() > 1):
            fate = "in doubt" if f"{name} is taken as a factor" in warnings else "kept"
            role = ("measured", others[name]) if name in others else ("factor", design)
            found[*role, fate if name in factors else "left out"] += 1
    return pd.Series(found).unstack(fill_value=0).reindex(columns=["kept", "in doubt", "left out"], fill_value=0)


if __name__ == "__main__":
    counted = tally(*[*map(int, sys.argv[1:]), *(720, 1)[len(sys.argv) - 1 :]])
    print(counted, counted.groupby(level=0).sum(), sep="\n\n")
