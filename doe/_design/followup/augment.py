"""Share a batch among its jobs: part aliases, then test for curvature or place it, then repeat runs."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from doe._factors import Factor, check_factors

from . import wording
from .effects import find_effects
from .exchange import Question, best_runs, corners
from .history import History
from .terms import Terms, in_order

MAX_COUNT = 200
_MOST_FOR_POWER = 16  # runs that are proposed unasked, where fewer would part the aliases but not surely


@dataclass(frozen=True, eq=False)
class Augmentation:
    """`runs` are the new settings, in a random order, to be run as a block of their own. `terms` are those to fit
    to each response once they are read, beside the block."""

    runs: pd.DataFrame
    reasons: list[str]
    warnings: list[str]
    terms: dict[str, list[str]]


class _Batch:
    """The new runs, coded, as each job adds its own."""

    def __init__(self, terms: Terms, questions: list[Question], avoided: np.ndarray, seed: int) -> None:
        self.terms, self.questions, self.rng = terms, questions, np.random.default_rng(seed)
        self.candidates = corners(terms, avoided, self.rng)
        self.rows = self.candidates[:0]
        self.reasons, self.warnings = list[str](), list[str]()

    def corners(self, count: int) -> np.ndarray:
        return best_runs(self.questions, self.candidates, count, self.rng)

    def centres(self, count: int, in_turn: bool) -> np.ndarray:
        """Factors that have no middle take their levels in turn, or stay at the first."""
        rows = np.column_stack([np.resize(each if in_turn else each[:1], count) for each in self.terms.corners])
        rows[:, list(self.terms.centre)] = list(self.terms.centre.values())
        return rows

    def add(self, rows: np.ndarray, reason: str) -> None:
        if len(rows):
            self.rows = np.vstack([self.rows, rows])
            self.reasons.append(reason)


def _is_sure(question: Question, rows: np.ndarray, alpha: float) -> bool:
    """Whether an effect of the size seen would be significant 9 times in 10, whichever of its aliases it is."""
    from scipy.special import ndtri

    variances, effects = question.variances(question.model, rows), question.effects
    needed = ndtri(1 - alpha / 2) + ndtri(0.9)
    return all(
        effects.sizes[term] >= needed * variances[each] ** 0.5
        for term, rivals in effects.rivals.items()
        if rivals
        for each in (term, *rivals)
    )


def _fewest_to_part(batch: _Batch, alpha: float) -> tuple[int, np.ndarray]:
    """How many runs part the rivals at all, and the fewest runs that do so surely."""
    none = batch.candidates[:0]
    lacking = max(each.lacking(each.model, none) for each in batch.questions)
    if not lacking and all(_is_sure(each, none, alpha) for each in batch.questions):
        return 0, none
    least = min(max(lacking, 1) + 1, MAX_COUNT)  # one run goes to the shift between the batches
    rows = batch.corners(least)
    for _ in range(4):
        if least < MAX_COUNT and any(each.lacking(each.model, rows) for each in batch.questions):
            rows = batch.corners(least := least + 1)
    most = min(max(len(each.rows) for each in batch.questions), _MOST_FOR_POWER)
    for count in range(least // 2 * 2 + 2, most + 1, 2):
        if all(_is_sure(each, rows, alpha) for each in batch.questions):
            break
        rows = batch.corners(count)
    return least, rows


def _part_aliases(batch: _Batch, count: int | None, alpha: float) -> None:
    """Spare runs go to the remote aliases first. A single one tests nothing else, so it stays here too."""
    least, rows = _fewest_to_part(batch, alpha)
    if len(rows) and count is not None:
        wanted = max(len(rows), 4, count // 2, *(each.lacking(each.wider, rows[:0]) + 1 for each in batch.questions))
        if count < len(rows):
            batch.warnings.append(wording.too_few(count, least, len(rows)))
        for each in batch.questions if count < least else ():
            each.narrow(count - 1)
        wanted = wanted if count > wanted + 1 and batch.terms.centre else count
        rows = rows if wanted == len(rows) else batch.corners(wanted)
    batch.rows = rows
    batch.reasons += wording.parted(batch.questions, rows)


def _unplaced(batch: _Batch) -> list[int]:
    """The active factors whose own squares are not known, of each curved response; if it has no active one, all."""
    active = list[int]()
    for each in (each for each in batch.questions if each.effects.is_curved):
        model = in_order([*(term for term in each.model if term in each.effects.sizes), *batch.terms.squares])
        variances = each.variances(model, batch.rows[:0])
        unknown = [i for i in batch.terms.centre if variances[i, i] > 10]
        own = [i for i in each.effects.factors if i in unknown]
        is_explained = any(i in batch.terms.centre for i in each.effects.factors)
        active += own if is_explained else unknown
    return list(dict.fromkeys(active))


def _add_axial_runs(batch: _Batch, factors: list[int], spare: int | None) -> None:
    """They lie on the faces, so that no factor leaves its range. Where runs are short, a factor gets one, not two."""
    spare = 2 * len(factors) + 2 if spare is None else spare
    if spare <= len(factors):
        batch.warnings.append(
            f"Too few runs are left to tell whose the curvature is: that takes {len(batch.rows) + len(factors) + 1}."
        )
    others = [i for i in batch.terms.centre if i not in factors]
    covered = [*factors, *others[: max(spare // 2 - len(factors) - 1, 0)]]
    are_pairs = spare >= max(2 * len(covered), 3)
    sides = [(i, side) for side in (1, 0) for i in covered][: spare if are_pairs else spare - 1]
    if not sides:
        return
    centres = min(spare - len(sides), 4)
    rows = batch.centres(len(sides) + centres, in_turn=False)
    for row, (i, side) in zip(rows, sides, strict=False):
        row[i] = batch.terms.corners[i][side]
    names = wording.listed(batch.terms.names(in_order((i,) for i, _ in sides)))
    tie = f", with {wording.runs(centres, 'centre point')} to tie this batch to the last" if centres else ""
    batch.add(rows, f"The curvature of {names} is measured by {wording.runs(len(sides), 'axial run')}{tie}.")


def _add_centre_points(batch: _Batch, spare: int | None) -> None:
    """Without corners in the same batch, a shift between the batches would pass for curvature."""
    spare = 5 if spare is None else spare
    centres = min(spare if len(batch.rows) else spare - spare // 2, 6)
    bridges = 0 if len(batch.rows) else spare - centres
    batch.add(batch.centres(centres, in_turn=True), f"Curvature is tested by {wording.runs(centres, 'centre point')}.")
    reason = f"A shift between the batches is told from curvature by {wording.runs(bridges, 'corner run')}."
    batch.add(batch.corners(bridges), reason)
    if len(batch.rows) == 1:
        batch.warnings.append("One run cannot tell curvature from a shift between the batches: ask for 4 or more.")


def _fill(batch: _Batch, count: int | None, alpha: float) -> None:
    _part_aliases(batch, count, alpha)
    spare = None if count is None else count - len(batch.rows)
    is_open = not len(batch.rows) if spare is None else spare > 0
    inner = [(np.abs(each.rows[:, list(batch.terms.centre)]) < 0.5).sum(axis=0) for each in batch.questions]
    is_untested = any(  # a stray setting or two make a test with little power
        not each.effects.is_curved and (runs < 2).any() for each, runs in zip(batch.questions, inner, strict=True)
    )
    if is_open and (factors := _unplaced(batch)):
        _add_axial_runs(batch, factors, spare)
    elif is_open and batch.terms.centre and is_untested:
        _add_centre_points(batch, spare)
    if left := (count or 0) - min(len(batch.rows), count or 0):
        reason = f"The design is replicated or filled out by {wording.runs(left, 'more corner run')}."
        batch.add(batch.corners(left), reason)


def augment(
    runs: pd.DataFrame,
    responses: Sequence[str],
    factors: Sequence[Factor],
    count: int | None = None,
    *,
    alpha: float = 0.05,
    seed: int = 0,
    pending: pd.DataFrame | None = None,
) -> Augmentation:
    """The runs to do after a screening design: `count` of them, or as few as do the job, which may be none.

    They part the effects that matter from their aliases. Where none is in doubt, or runs are left, they test for
    curvature or find whose it is. `runs` has a column for each factor and response, and may have `block` and `status`;
    a corner that failed is not proposed again. `pending` runs, or those with that status, count as going to be done.
    """
    check_factors(factors)
    if count is not None and not 1 <= count <= MAX_COUNT:
        raise ValueError(f"{count:,} runs are outside the limits of a batch: 1 to {MAX_COUNT}.")
    if not 0 < alpha < 1:
        raise ValueError(f"alpha must be between 0 and 1, not {alpha}.")
    terms = Terms(factors)
    history = History(terms, runs, pending)
    questions = [
        Question(terms, find_effects(terms, measured, alpha), *history.with_pending(measured))
        for measured in history.measured([responses] if isinstance(responses, str) else responses)
    ]
    batch = _Batch(terms, questions, history.failed, seed)
    _fill(batch, count, alpha)
    reasons = [*(wording.found(each) for each in questions), *batch.reasons]
    if not len(batch.rows):
        reasons.append("No more runs are needed to part aliases or to find curvature.")
    warnings = [*history.warnings, *(text for each in questions for text in wording.doubts(each)), *batch.warnings]
    if any(np.abs(batch.rows - row).max(axis=1).min(initial=1) < 0.05 for row in history.failed):
        warnings.append("One of these runs has failed before, and no other can take its place.")
    reasons += [
        wording.next_fit(each, batch.rows)
        for each in questions
        if len(batch.rows) and any(each.effects.rivals.values())
    ]
    fitted = {each.effects.measured.name: wording.to_fit(each, batch.rows) for each in questions}
    return Augmentation(
        terms.settings(batch.rng.permutation(batch.rows)), reasons, list(dict.fromkeys(warnings)), fitted
    )
