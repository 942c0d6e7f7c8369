"""How often the runs that follow a screening design name the true effects: python -m validation.follow_up

Each case adds noise of 1 to a known polynomial, shifts the second batch by 3, and fits the terms that are advised.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
import pandas as pd

import doe

SEEDS, SHIFT = range(1000, 1100), 3
STRONG, WEAK, STRANGER = {"A": 3, "B": 2.5, "A:B": 2}, {"A": 2, "B": 1.5, "A:B": 1}, {"A": 3, "B": 2.5, "C:D": 2}


class Case(NamedTuple):
    factors: int
    runs: int
    truth: Mapping[str, float]
    count: int | None = None
    lost: int = 0


CASES = (
    Case(7, 8, STRONG), Case(7, 8, STRONG, 4), Case(7, 8, STRONG, lost=1), Case(7, 8, WEAK), Case(4, 8, STRONG),
    Case(4, 8, STRANGER, 4), Case(8, 16, STRANGER), Case(11, 12, STRONG),
)  # fmt: skip


def measured(runs: pd.DataFrame, truth: Mapping[str, float], block: int, rng: np.random.Generator) -> pd.DataFrame:
    exact = sum(size * runs[term.split(":")].prod(axis=1) for term, size in truth.items())
    return runs.assign(block=block, y=exact + SHIFT * block + rng.normal(size=len(runs)))


def trial(case: Case, seed: int) -> dict[str, float]:
    """The runs added, and whether the true terms are then the largest, and are all significant."""
    rng, factors = np.random.default_rng(seed), [doe.Factor(x, low=-1, high=1) for x in "ABCDEFGHJKL"[: case.factors]]
    plan = doe.design(factors, "plackett-burman" if case.runs == 12 else "fractional", runs=case.runs, seed=seed)
    first = measured(plan.runs[case.lost :], case.truth, 0, rng)
    found = doe.augment(first, ["y"], factors, case.count, seed=seed)
    if not (terms := [term for term in found.terms["y"] if "^" not in term]):
        return {"runs": len(found.runs), "largest": 0, "significant": 0}
    both = pd.concat([first, measured(found.runs, case.truth, 1, rng)], ignore_index=True)
    names = sorted({name for term in terms for name in term.split(":")})
    table = doe.anova(both, "y", terms=" + ".join(terms), blocks="block", continuous=names).table.set_index("term")
    table = table[table["aliases"].map(len) == 0].drop(index="block", errors="ignore")
    return {
        "runs": len(found.runs),
        "largest": set(table["effect"].abs().nlargest(len(case.truth)).index) == set(case.truth),
        "significant": all(term in table.index and table["significant"][term] for term in case.truth),
    }


def main() -> None:
    for case in CASES:
        found = pd.DataFrame([trial(case, seed) for seed in SEEDS])
        shares = f"largest {found['largest'].mean():.0%}, significant {found['significant'].mean():.0%}"
        print(f"{case}: a median of {found['runs'].median():g} runs; {shares}", flush=True)


if __name__ == "__main__":
    main()
