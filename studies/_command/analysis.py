"""`anova` and `surface`."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

import doe
from studies._files.export import anova_table, format_table, to_json
from studies._files.tables import key, read_table
from studies._files.text import about, printable

from .output import warn, write_plots


class Source(NamedTuple):
    path: Path
    response: str
    sheet: str | None
    decimal: str | None
    encoding: str | None

    def read(self) -> pd.DataFrame:
        return read_table(
            self.path, column=self.response, sheet=self.sheet, decimal=self.decimal, encoding=self.encoding
        )

    def responses(self, data: pd.DataFrame) -> list[str]:
        """One column, whose name may hold a comma, or several."""
        is_one = key(self.response) in map(key, data.columns)
        return [self.response] if is_one else _names(self.response, data.columns) or [self.response]


def _names(text: str | None, columns: Sequence[str]) -> list[str]:
    """Split at the commas that are not part of a column's name."""
    parts, names = (text or "").split(","), list[str]()
    while parts:
        length = next((n for n in range(min(len(parts), 6), 1, -1) if ",".join(parts[:n]).strip() in columns), 1)
        names, parts = [*names, ",".join(parts[:length]).strip()], parts[length:]
    return [name for name in names if name]


def brief(table: pd.DataFrame) -> pd.DataFrame:
    """For a terminal: no empty columns, and each effect's interval as one ± column."""
    table = table.assign(effect_low=table["effect_high"] - table["effect"], contribution=table["contribution"].round(2))
    table = table.drop(columns="effect_high").rename(columns={"effect_low": "±", "contribution": "share %"})
    return table.loc[:, [any(x == x and x not in (None, []) for x in column) for _, column in table.items()]]


def _show(result: doe.Anova, everything: Mapping[str, object], more: Sequence[str], format: str) -> None:
    from studies._report.answer import notes

    if format == "json":
        print(to_json(everything))
        return
    if format == "table":
        print(printable(f"{result.label}: {result.n} runs, type {result.type} sums of squares, α = {result.alpha:g}\n"))
        print(format_table(brief(anova_table(result))), end="\n\n")
        print(printable("\n".join([*notes(result), *more])), flush=True)
    else:
        print(format_table(anova_table(result), format), flush=True)
    warn(result.warnings)


def show_anova(
    source: Source, lists: Mapping[str, str | None], options: Mapping[str, Any], plots: Path | None, format: str
) -> None:
    data = source.read()
    with about(source.path):
        names: dict[str, Any] = {option: _names(text, data.columns) for option, text in lists.items()}
        result = doe.anova(data, source.responses(data), **names, **options)
    if plots:
        from studies._report.figures import anova_figures

        write_plots(plots, {each.name: each.draw() for each in anova_figures(result)})
    _show(result, result.to_dict(), [], format)


def show_surface(
    source: Source, factors: str | None, options: Mapping[str, Any], plots: Path | None, format: str
) -> None:
    data = source.read()
    with about(source.path):
        result = doe.surface(data, source.responses(data), _names(factors, data.columns), **options)
    if plots:
        from doe.plots import contours, residuals

        write_plots(plots, {"contours": contours(result), "residuals": residuals(result.anova)})
    _show(result.anova, result.to_dict(), [result.describe()], format)
