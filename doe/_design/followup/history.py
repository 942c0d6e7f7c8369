"""The runs so far: which are read, which are lost, and which are still to be done."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from doe.text import as_numbers, fold, is_blank, resolve

from .effects import Measured
from .terms import Terms
from .wording import listed, runs

LEAST_READINGS, MAX_RUNS = 4, 2000


def _indicators(labels: np.ndarray) -> np.ndarray:
    return (labels[:, None] == np.unique(labels)).astype(float)


def _as_planned(rows: np.ndarray) -> np.ndarray:
    """Settings that all lie close to the ends and the middle are put there, or their errors would hide the aliases."""
    return np.where((np.abs(rows - rows.round()) < 0.1).all(axis=0), rows.round(), rows)


class History:
    def __init__(self, terms: Terms, table: pd.DataFrame, pending: pd.DataFrame | None) -> None:
        names = [factor.name for factor in terms.factors]
        for given in (table, *([] if pending is None or pending.empty else [pending])):
            for name in (name for name in names if name not in given):
                raise ValueError(f"the runs have no column for the factor {name!r}.")
        if len(table) > MAX_RUNS:
            raise ValueError(f"{len(table):,} runs are past the limit of {MAX_RUNS:,} for a screening design.")
        if "status" not in table or "status" in names:
            status = np.full(len(table), "ok", object)
        else:
            status = np.array([fold(str(word)) for word in table["status"]], object)
        if pending is not None and len(pending):
            table = pd.concat([table[status != "pending"], pending])
            status = np.append(status[status != "pending"], ["pending"] * len(pending))
        rows, self.warnings = terms.coded(table), list[str]()
        is_known = np.isfinite(rows).all(axis=1)
        if not is_known.all():
            which = listed([str(row) for row in table.index[~is_known]])
            self.warnings.append(f"Left out, because a setting is missing or is none of its factor's: row {which}.")
        self.table, self.rows, status = table[is_known], _as_planned(rows[is_known]), status[is_known]
        has_blocks = "block" in table and "block" not in names
        self.blocks = pd.factorize(self.table["block"])[0] if has_blocks else np.zeros(len(self.rows), int)
        self.is_pending, self.has_failed = status == "pending", np.isin(status, ("failed", "infeasible"))
        self.failed = self.rows[self.has_failed]
        self._read: dict[str, np.ndarray] = {}
        if waiting := int(self.is_pending.sum()):
            self.warnings.append(
                f"The plan counts on {runs(waiting, 'run')} not yet read. Their readings may change what matters."
            )
        if "whole_plot" in table and "whole_plot" not in names:
            self.warnings.append(
                "The whole plots are not allowed for: a hard-to-change factor may seem to matter when it does not, "
                "and the new runs change it freely."
            )

    def _values(self, name: str) -> np.ndarray:
        """A response of two words, such as pass and fail, is 0 or 1."""
        column = self.table[name]
        words = column.dropna().map(lambda cell: fold(str(cell)))
        kinds = sorted({word for word in words if word.startswith("fail") or not is_blank(word)})
        if 1 <= len(kinds) <= 2 and not any(c.isdigit() for word in kinds for c in word):
            self.warnings.append(f"{name} is taken as 0 or 1, which shows only its largest effects.")
            return np.array([kinds.index(word) if (word := fold(str(x))) in kinds else np.nan for x in column], float)
        return as_numbers(column).to_numpy()

    def measured(self, responses: Sequence[str]) -> list[Measured]:
        """Those of the responses that have enough readings to learn from."""
        found, problems = [], []
        for name in dict.fromkeys(resolve("response", name, map(str, self.table.columns)) for name in responses):
            y = self._values(name)
            read = self._read[name] = np.isfinite(y) & ~self.is_pending & ~self.has_failed
            if read.sum() < LEAST_READINGS:
                problems.append(f"{name} has {runs(int(read.sum()), 'reading')}, and needs {LEAST_READINGS} or more")
            elif np.ptp(y[read]) == 0:
                problems.append(f"{name} is the same in every run")
            else:
                scaled = y[read] / np.abs(y[read]).max()
                found.append(Measured(name, scaled - scaled.mean(), self.rows[read], _indicators(self.blocks[read])))
        if not found:
            raise ValueError(f"there is nothing to learn from yet: {'; '.join(problems) or 'name a response'}.")
        self.warnings += [f"{problem}, so it is left out." for problem in problems]
        return found

    def with_pending(self, measured: Measured) -> tuple[np.ndarray, np.ndarray]:
        """The runs that the response will have, and their blocks."""
        kept = self._read[measured.name] | self.is_pending
        return self.rows[kept], _indicators(self.blocks[kept])
