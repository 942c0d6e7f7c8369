"""Make a design: its kind's runs, then fold-over, replicates, centre points, blocks and run order."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from doe._factors import Factor, check_factors
from doe.text import resolve

from .blocks import assign_blocks
from .kinds import KINDS, MAX_RUNS, Request, check_size, crossed, has_middle
from .optimal import MODELS
from .properties import SAMPLED, Design

_LEAST = {"runs": 2, "levels": 2, "replicates": 1, "center_points": 0, "blocks": 1, "resolution": 3}
_FIXED_SIZE = ("full", "central-composite", "box-behnken", "definitive-screening")


def _folded(coded: np.ndarray, factors: Sequence[Factor], foldover: bool | Sequence[str]) -> np.ndarray:
    names = [factor.name for factor in factors]
    chosen = names if isinstance(foldover, bool) else [resolve("factor", name, names) for name in foldover]
    mirror = coded * [-1 if name in chosen else 1 for name in names]
    if {row.tobytes() for row in np.round(mirror, 9) + 0.0} == {row.tobytes() for row in np.round(coded, 9) + 0.0}:
        raise ValueError(
            'this fold-over only repeats the same runs. Fold a fraction on one factor, as in foldover = ["A"].'
        )
    return np.vstack([coded, mirror])


def _centres(factors: Sequence[Factor], count: int) -> np.ndarray:
    """`count` centre points for each combination of the factors that have no middle."""
    inside = [has_middle(factor) for factor in factors]
    if not count:
        return np.empty((0, len(factors)))
    if not any(inside):
        raise ValueError("centre points need a factor that is a range: a list has only its own levels.")
    return crossed(np.zeros((count, sum(inside))), inside, [len(factor.levels) or 2 for factor in factors])


def _natural(factor: Factor, coded: np.ndarray, sampled: bool) -> np.ndarray:
    if sampled:
        return factor.sample((coded + 1) / 2)
    if factor.levels or factor.integer:
        return factor.at(coded)
    positions, index = np.unique(coded, return_inverse=True)  # 3.7, not 3.6999999999999997
    return np.array(
        [x if abs(at) == 1 else float(f"{x:.12g}") for at, x in zip(positions, factor.at(positions), strict=True)]
    )[index]


def _check_counts(**counts: int | None) -> None:
    for name, value in counts.items():
        if value is not None and not _LEAST[name] <= value <= MAX_RUNS:
            raise ValueError(f"{name} = {value:,} is outside its limits: {_LEAST[name]} to {MAX_RUNS:,}.")


def _block_of_each(
    core: np.ndarray, replicates: int, blocks: int, folded: bool, rng: np.random.Generator
) -> np.ndarray:
    """Whole replicates make the blocks where they can, and then the halves of a fold-over."""
    replicate = np.repeat(np.arange(replicates), len(core))
    if replicates % blocks == 0:
        return replicate % blocks
    if blocks % replicates:
        return np.tile(assign_blocks(core, blocks, rng), replicates)
    each = blocks // replicates
    within = np.arange(len(core)) * 2 // len(core) if folded and each == 2 else assign_blocks(core, each, rng)
    return replicate * each + np.tile(within, replicates)


def _hard_names(factors: Sequence[Factor], given: Sequence[str], kind: str) -> list[str]:
    names = [factor.name for factor in factors]
    hard = list(
        dict.fromkeys(resolve("factor", name, names) for name in ([given] if isinstance(given, str) else given))
    )
    if "whole_plot" in names:
        raise ValueError("a split plot cannot also have a factor named 'whole_plot': rename the factor.")
    if len(hard) == len(names):
        raise ValueError("hard_to_change names every factor: leave at least one to vary within a whole plot.")
    for factor in factors:
        if factor.name in hard and kind in SAMPLED and not factor.levels:
            raise ValueError(f"a {kind} design changes {factor.name} in every run: give it a list of levels.")
    return hard


def _whole_plots(sheet: pd.DataFrame, hard: list[str], replicate: np.ndarray, block: np.ndarray) -> np.ndarray:
    """One plot for each setting of the hard factors, in each replicate and block."""
    return np.asarray(sheet.groupby([replicate, block, *hard], sort=False).ngroup())


def design(
    factors: Sequence[Factor],
    kind: str = "full",
    *,
    runs: int | None = None,
    resolution: int | None = None,
    generators: Sequence[str] | None = None,
    levels: int | None = None,
    model: str | None = None,
    alpha: float | str | None = None,
    foldover: bool | Sequence[str] = False,
    replicates: int = 1,
    center_points: int | None = None,
    blocks: int = 1,
    randomize: bool | None = None,
    seed: int | None = None,
    hard_to_change: Sequence[str] = (),
) -> Design:
    """Plan an experiment. The options are those of a study file's [design] table; see docs/study-file.md."""
    check_factors(factors)
    kind = resolve("kind of design", kind, KINDS)
    make, takes = KINDS[kind]
    options = dict(runs=runs, resolution=resolution, generators=generators, levels=levels, model=model, alpha=alpha)  # noqa: C408
    if unused := [name for name, value in options.items() if value is not None and name not in takes]:
        raise ValueError(f"a {kind} design takes no {unused[0]}; it takes {', '.join(takes)}.")
    _check_counts(
        runs=runs,
        levels=levels,
        replicates=replicates,
        center_points=center_points,
        blocks=blocks,
        resolution=resolution,
    )
    if blocks > 1 and any(factor.name == "block" for factor in factors):
        raise ValueError("a design with blocks cannot also have a factor named 'block': rename the factor.")
    model = model and resolve("model", model, MODELS)
    rng = np.random.default_rng(seed or 0)

    core = make(Request(factors, rng, runs, resolution, generators, levels, model, alpha))
    if center_points is None:
        curved = kind in ("central-composite", "box-behnken")
        spare = (runs - len(core)) // len(_centres(factors, 1)) if runs and curved else 3
        center_points = max(spare, 1) if curved else 0
    centres = _centres(factors, center_points)
    if kind in _FIXED_SIZE and runs not in (None, len(core), len(core) + len(centres)):
        raise ValueError(
            f"a {kind} design of these factors has {len(core) + len(centres)} runs, not {runs}: leave runs out."
        )
    check_size(len(core) * (2 if foldover else 1) * replicates + len(centres), len(factors))
    if foldover:
        core = _folded(core, factors, foldover)

    coded = np.vstack([*[core] * replicates, centres])
    block = _block_of_each(core, replicates, blocks, bool(foldover), rng)
    block = np.append(block, np.arange(len(centres)) % blocks).astype(int)

    sheet = pd.DataFrame(
        {factor.name: _natural(factor, coded[:, i], kind in SAMPLED) for i, factor in enumerate(factors)}
    )
    if blocks > 1:
        sheet["block"] = block + 1
    shuffle = seed is not None and kind not in SAMPLED if randomize is None else randomize
    order = rng.permutation(len(sheet)) if shuffle else np.arange(len(sheet))
    if hard_to_change:
        replicate = np.append(np.arange(replicates).repeat(len(core)), np.arange(len(centres)) % replicates)
        plot = _whole_plots(sheet, _hard_names(factors, hard_to_change, kind), replicate, block)
        turn = rng.permutation(plot.max() + 1)[plot] if shuffle else plot
        order = order[np.argsort(turn[order], kind="stable")]
    by_block = order[np.argsort(block[order], kind="stable")]
    sheet = sheet.iloc[by_block].reset_index(drop=True)
    if hard_to_change:
        sheet["whole_plot"] = pd.factorize(plot[by_block])[0] + 1
    return Design(kind, tuple(factors), sheet, core, model or "linear", by_block)
