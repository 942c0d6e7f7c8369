"""Which units failed, from a column of marks as people write them."""

import re

import numpy as np
import pandas as pd

from doe.text import fold, level_text, resolve

from .units import words

FAILED = re.compile(
    r"f|fail(s|ed|ure)?|dead|died|broken?|defect(ive)?|defekt|ausfall|ausgefallen|ng|nok|event|exact|eol|end.of.life"
)
_SURVIVED = re.compile(
    r"s|c|p|r|rc|ok|good|alive|working|running|intact|removed|withdrawn|pass(ed)?|susp(\.|ended|ension)?|surviv(ed|or)"
    r"|(right.?)?cens(\.|or|ored)?|run.?out|(not?|un|non).?fail(ed|ure)?|zensiert"
)
_YES, _NO = re.compile(r"1|y|yes|t|true|x|✓|✔|ja|j|wahr|oui|vrai"), re.compile(r"0|n|no|false|nein|falsch|non|faux")
_MISSING = re.compile(r"[-–—]*")
_REVERSE = re.compile(r"censored|susp(ended|ensions?)?|surviv\w+|pass(ed)?|ok|good|alive|working|running|runout|intact")
_EITHER = re.compile(r"cens(or|oring)?")  # R's data sets mark failures 1 under this name, and JMP's mark survivors 1


def _marks(values: pd.Series) -> pd.Series:
    return values.astype(object).map(lambda value: "" if pd.isna(value) else fold(level_text(value)))


def _meaning(mark: str, is_true_or_false: bool) -> str | None:
    if mark == "f" and is_true_or_false:
        return "no"
    kinds = {"failed": FAILED, "survived": _SURVIVED, "yes": _YES, "no": _NO, "missing": _MISSING}
    return next((kind for kind, pattern in kinds.items() if pattern.fullmatch(mark)), None)


def looks_like_flags(name: str, values: pd.Series) -> bool:
    """Whether a column that nobody named may say which units failed."""
    marks = set(_marks(values.drop_duplicates()))
    meanings = {_meaning(mark, False) for mark in marks}
    named = any(each.fullmatch(word) for word in words(name) for each in (FAILED, _REVERSE, _EITHER) if len(word) > 1)
    is_state = bool({"status", "state", "result", "outcome"} & set(words(name)))
    return {"failed", "survived"} <= meanings or (len(marks) > 1 and None not in meanings and (named or is_state))


def end_together(chosen: np.ndarray, times: np.ndarray, cells: np.ndarray) -> bool:
    """Whether the chosen units all last to the end at their stress and the others do not, as survivors do."""
    at_end = times == pd.Series(times).groupby(cells).transform("max").to_numpy()
    return bool(chosen.any() and at_end[chosen].all() and not at_end[~chosen].all())


def _yes_means_failed(name: str, yes: np.ndarray, times: np.ndarray, cells: np.ndarray, warnings: list[str]) -> bool:
    parts = words(name)
    is_negated = bool({"not", "no", "non"} & set(parts))
    says_failed = any(FAILED.fullmatch(word) for word in parts if len(word) > 1)
    says_survived = any(map(_REVERSE.fullmatch, parts))
    if any(map(_EITHER.fullmatch, parts)) or (says_failed and says_survived):
        failed = end_together(~yes, times, cells)
        if not failed and not end_together(yes, times, cells):
            raise ValueError(
                f"column {name} does not show whether it marks the failures or the survivors. "
                f"Say which value means a failure, as in --failed '{name}=1' or --failed '{name}=0'."
            )
        reason = "the survivors then last to the test's end"
    elif says_survived != is_negated:
        failed, reason = False, "its name says so"
    else:
        return True
    warnings.append(
        f"In {name}, 1 or yes is taken to mark {'a failure' if failed else 'a survivor'}, because {reason}. "
        f"To choose, give the value that means a failure: --failed '{name}=VALUE'."
    )
    return failed


def failures(
    values: pd.Series, chosen: str | None, times: np.ndarray, cells: np.ndarray, warnings: list[str]
) -> np.ndarray:
    """1 for each unit that failed, 0 for a survivor, and NaN where the cell does not say.

    `chosen` lists the marks that mean a failure. `cells` numbers each row's combination of stresses.
    """
    name, marks = str(values.name), _marks(values)
    if chosen is not None:
        known = [mark for mark in marks.unique() if mark]
        wanted = [resolve(f"value of {name}", fold(mark), known) for mark in chosen.split(",")]
        return marks.isin(wanted).to_numpy(float)
    used = set(marks)
    meanings = marks.map({mark: _meaning(mark, "t" in used) or "" for mark in used}).to_numpy(str)
    if (meanings == "").any():
        first = int(np.argmax(meanings == ""))
        mark = level_text(values.iloc[first])[:40]
        raise ValueError(
            f"row {values.index[first]}, column {name}: {mark!r} does not say whether the unit failed. Write 1 or 0, "
            f"or list the values that mean a failure: --failed '{name}={mark}'. Numbers of units go in --count."
        )
    kinds = set(meanings)
    flags = np.select([meanings == "failed", meanings == "survived"], [1.0, 0.0], np.nan)
    if kinds & {"yes", "no"}:
        means_failed = _yes_means_failed(name, meanings == "yes", times, cells, warnings)
        flags[meanings == "yes"], flags[meanings == "no"] = means_failed, not means_failed
    if "missing" in kinds and len(kinds) == 2:  # only one outcome was marked
        other = 1 - np.nanmax(flags)
        warnings.append(f"Rows with nothing in {name} are taken as {'failures' if other else 'survivors'}.")
        flags[np.isnan(flags)] = other
    return flags
