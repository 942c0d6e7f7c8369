"""Measured runs in place of a simulator: which columns a study needs of them, and what is fitted to those."""

import hashlib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import numpy as np
import pandas as pd

import doe
from optimize import Constraint
from studies._files.cells import is_quantity
from studies._files.results import RunTable, read_results
from studies._files.tables import key
from studies._files.text import about

from .columns import ENDS, PASS, STATISTICS
from .schema import StudyFile

UNSUPPORTED = "the runs do not support a prediction there"
NEAR_AN_END = 0.02
_DERIVED = re.compile(f"_({'|'.join((*ENDS, *STATISTICS))})$")
_BOOKKEEPING = re.compile(
    r"(run|std|standard|trial)?(order|no|nr|number|#)?|blocks?|wholeplots?|cent(er|re)pt|pttype|date|status|reason|notes?"
)


def columns_in(path: Path, factors: Sequence[str]) -> dict[str, bool]:
    """The file's columns beside the factors, and whether each looks like a response."""
    table = RunTable(path, factors)
    others = (table.column(i) for i in range(len(table.layout.names)) if i not in table.places.values())
    return {
        each.name: any(map(is_quantity, each.cells)) and not _BOOKKEEPING.fullmatch(key(each.name)) for each in others
    }


def response_in(name: str, known: Collection[str]) -> str:
    """The response that a column such as T_high or T_worst is about, unless it is itself among the `known`."""
    keys, stem = set(map(key, known)), _DERIVED.sub("", name)
    return stem if key(name) not in keys and key(stem) in keys else name


def _searched(file: StudyFile) -> list[str]:
    """All but the factors that the search and the choice name, before the units of their bounds are known."""
    if not (table := file.optimize):
        return []
    limits = [
        each for text in (*table.constraints, *table.choose.where) for each in Constraint.parse(text, lambda *_: 0)
    ]
    names = [*table.maximize, *table.minimize, *(name for each in limits for name in each.names)]
    return [
        name for name in (*names, *table.choose.maximize, *table.choose.minimize) if name not in (*file.factors, PASS)
    ]


def responses_named(file: StudyFile, columns: Mapping[str, bool]) -> list[str]:
    """Those that the study names. An analysis that names none takes those of [responses], or else all in the file."""
    tables = [each for each in (file.anova, file.surface, file.sensitivity) if each]
    named = [*file.responses, *(name for each in (*tables, file.margins) if each for name in each.responses)]
    known = [*columns, *named, *(name for name in _searched(file) if not _DERIVED.search(name))]
    named += [response_in(name, known) for name in _searched(file)]
    if not file.responses and not (named and all(each.responses for each in tables)):
        named += [name for name, fits in columns.items() if fits and key(name) not in map(key, named)]
    sizes = [name for name in file.anova.sizes if name not in file.factors] if file.anova else []
    return list(dict.fromkeys([*named, *sizes]))


def _within(factor: doe.Factor, values: pd.Series) -> doe.Factor:
    """As much of the factor as was run. All of it if that leaves no choice: the search then says why."""
    if factor.levels:
        low, high = (values.min(), values.max()) if factor.numeric else (0, 0)
        levels = [x for x in factor.levels if (low <= x <= high if factor.numeric else (values == x).any())]
        return replace(factor, levels=levels) if len(levels) > 1 else factor
    low, high = max(factor.low, float(values.min())), min(factor.high, float(values.max()))
    low, high = (float(np.ceil(low)), float(np.floor(high))) if factor.integer else (low, high)
    return replace(factor, low=low, high=high) if low < high else factor


@dataclass(frozen=True, eq=False)
class Measured:
    """`readings` has every row of the file, by its number there. `transforms` names the responses to fit."""

    name: str
    readings: pd.DataFrame
    factors: Sequence[doe.Factor]
    transforms: Mapping[str, str | None]
    _fitted: dict[str, doe.Predictor] = field(default_factory=dict, init=False, repr=False)

    @cached_property
    def runs(self) -> pd.DataFrame:
        """Those that were made, whether or not they gave readings."""
        return self.readings[self.readings["status"] != "pending"]

    @cached_property
    def good(self) -> pd.DataFrame:
        return self.readings[self.readings["status"] == "ok"]

    @property
    def pending(self) -> pd.DataFrame:
        return self.readings.loc[self.readings["status"] == "pending", self._names]

    @property
    def responses(self) -> list[str]:
        return list(self.readings.columns[self.readings.columns.get_loc("status") + 1 : -1])

    @property
    def _names(self) -> list[str]:
        return [factor.name for factor in self.factors]

    @property
    def searched(self) -> list[doe.Factor]:
        return [_within(factor, self.good[factor.name]) for factor in self.factors]

    def group(self, name: str) -> str | None:
        """The column of blocks or of whole plots, if the runs have several."""
        return name if name in self.good and self.good[name].nunique() > 1 else None

    def check_numbers(self, responses: Collection[str]) -> None:
        for name in responses:
            if self.good[name].dtype.kind not in "fi" and len(self.good):
                raise ValueError(
                    f"{name} holds words, and a search needs numbers. To keep the search away from a run that went "
                    "wrong, write `failed` in place of its readings."
                )

    def fit(self, response: str) -> doe.Predictor:
        """Made once for each response."""
        if response not in self._fitted:
            self._fitted[response] = self._new_fit(response)
        return self._fitted[response]

    def _new_fit(self, response: str) -> doe.Predictor:
        self.check_numbers([response])
        # A level that the study does not list was still run, and tells of the other factors.
        factors = [
            each if each.numeric else replace(each, levels=tuple(dict.fromkeys([*each.levels, *self.good[each.name]])))
            for each in self.factors
        ]
        return doe.Predictor(
            self.good, response, factors, transform=self.transforms.get(response), blocks=self.group("block")
        )

    @property
    def fits(self) -> dict[str, doe.Predictor]:
        return {name: self.fit(name) for name in self.transforms}

    @property
    def last(self) -> pd.DataFrame:
        """The last run, with any repeats of it just before it."""
        settings = self.runs[self._names]
        return self.runs[(settings == settings.iloc[-1]).all(axis=1)[::-1].cummin()[::-1]]

    @cached_property
    def fits_before_the_last(self) -> dict[str, doe.Predictor]:
        """There are none if the runs before those are too few."""
        try:
            return replace(self, readings=self.runs.drop(self.last.index)).fits
        except ValueError:
            return {}

    def check(self) -> None:
        """Refuse now whatever cannot be fitted."""
        if self.good.empty:
            raise ValueError("no run has a reading yet. Fill in the sheet, or a part of it, and run again.")
        _ = self.fits

    def untested(self, points: pd.DataFrame) -> pd.DataFrame:
        """For each factor that was run at two numbers only, whether each point lies well between them."""
        found = {}
        for factor in self.factors:
            if factor.numeric and (seen := self.good[factor.name]).nunique() == 2:
                edge = NEAR_AN_END * np.ptp(seen.to_numpy(float))
                found[factor.name] = points[factor.name].between(seen.min() + edge, seen.max() - edge)
        return pd.DataFrame(found, points.index, dtype=bool)

    def distances(self, points: pd.DataFrame, runs: pd.DataFrame) -> np.ndarray:
        """From each point to each run, with each factor's range, or a change of level, as 1."""
        total = np.zeros((len(points), len(runs)))
        for factor in self.factors:
            one, other, seen = (each[factor.name].to_numpy() for each in (points, runs, self.runs))
            if not factor.numeric:
                total += one[:, None] != other
                continue
            scale = np.log if factor.log and min(one.min(), seen.min()) > 0 else np.asarray
            one, other, seen = (scale(each.astype(float)) for each in (one, other, seen))
            total += ((one[:, None] - other) / (np.ptp(seen) or 1)) ** 2
        return np.sqrt(total)

    def _objections(self, points: pd.DataFrame) -> np.ndarray:
        """Against each point that is nearer to a run that went wrong than to any that did not, or as near."""
        bad = self.runs[self.runs["status"] != "ok"]
        if bad.empty:
            return np.full(len(points), "", object)
        to_bad, to_good = self.distances(points, bad), self.distances(points, self.good)
        words = [f"the nearest run, in row {row}, is {run.status}: {run.reason}" for row, run in bad.iterrows()]
        return np.where(to_bad.min(axis=1) <= to_good.min(axis=1), np.array(words, object)[to_bad.argmin(axis=1)], "")

    def predict(self, points: pd.DataFrame) -> pd.DataFrame:
        """Each fitted response and its interval, and in `reason` why a point is not to be used."""
        reasons, values, ends = self._objections(points), {}, dict[str, pd.Series]()
        for name, fit in self.fits.items():
            found = fit.predict(points)
            reasons = np.where(found["supported"] | (reasons != ""), reasons, UNSUPPORTED)
            values[name] = found["value"]
            ends |= {f"{name}_{end}": found[end] for end in ENDS if f"{name}_{end}" not in self.fits}
        return pd.DataFrame({**values, **ends, "reason": reasons}, points.index)

    def digest(self) -> str:
        """Of the readings, and of what is made of them."""
        made = self.predict(self.good).to_csv(float_format="%.9g") if self.fits else ""
        return hashlib.sha256(f"{self.runs.to_csv()}{self.factors}{made}".encode()).hexdigest()[:32]


def read_measured(path: Path, file: StudyFile, factors: Sequence[doe.Factor], units: Mapping[str, str]) -> Measured:
    with about(path):
        responses = responses_named(file, columns_in(path, [factor.name for factor in factors]))
        if not responses:
            raise ValueError("no column holds readings. Fill in the sheet, or name its columns in [responses].")
    fitted = [response_in(name, responses) for name in _searched(file)]
    fitted += (file.sensitivity.responses or responses) if file.sensitivity else []
    fitted += (file.margins.responses or fitted or responses) if file.margins else []
    tables = [each for each in (file.anova, file.surface) if each]
    transforms = {name: next(filter(None, (each.transform_of(name) for each in tables)), None) for name in fitted}
    return Measured(str(file.model).strip(), read_results(path, factors, units, responses), factors, transforms)
