"""`anova` and `surface`."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import pandas as pd

import doe
from doe.text import resolve
from studies._files.export import anova_table, file_name, format_table, to_json
from studies._files.tables import key, read_table
from studies._files.text import about, printable

from .output import say, warn, write_plots

Result = TypeVar("Result", doe.Anova, doe.Surface)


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
    """For a terminal: no empty columns, and each effect's interval as one ± column, or only its ratio."""
    table = table.assign(effect_low=table["effect_high"] - table["effect"], contribution=table["contribution"].round(2))
    table = table.drop(columns=["effect", "effect_low", "effect_high"] if "ratio" in table else "effect_high")
    table = table.rename(columns={"effect_low": "±", "contribution": "share %"})
    return table.loc[:, [any(x == x and x not in (None, []) for x in column) for _, column in table.items()]]


def _analysed(
    source: Source, data: pd.DataFrame, each: bool, analyse: Callable[[list[str]], Result]
) -> dict[str, Result]:
    """By response. With `each`, none of the responses is a factor of another."""
    with about(source.path):
        given = source.responses(data)
        if not each:
            return {"": analyse(given)}
        names: list[str] = list(dict.fromkeys(resolve("column", name, data.columns) for name in given))
        data.attrs["responses"] = [*data.attrs.get("responses", ()), *names]
        return {name: analyse([name]) for name in names}


def _anova_of(result: doe.Anova | doe.Surface) -> doe.Anova:
    return result.anova if isinstance(result, doe.Surface) else result


def _text(result: doe.Anova | doe.Surface) -> str:
    from studies._report.answer import notes

    analysis, more = _anova_of(result), [result.describe()] if isinstance(result, doe.Surface) else []
    parts = printable(f"{analysis.label}: {analysis.method}"), format_table(brief(anova_table(analysis)))
    return "\n\n".join([*parts, printable("\n".join([*notes(analysis), *more]))])


def _joined(tables: Mapping[str, pd.DataFrame]) -> pd.DataFrame:
    """One table, whose first column names the response."""
    table = pd.concat(tables, names=["response", None]).reset_index("response")
    last = ["significant", "aliases"]
    return table[[*table.columns.drop(last), *last]]


def _show(results: Mapping[str, doe.Anova | doe.Surface], each: bool, format: str) -> None:
    if format == "json":
        everything = {name: result.to_dict() for name, result in results.items()}
        print(to_json({"responses": everything} if each else everything[""]))
        return
    analyses = {name: _anova_of(result) for name, result in results.items()}
    if format == "table":
        print("\n\n".join(map(_text, results.values())), flush=True)
    else:
        tables = {name: anova_table(analysis) for name, analysis in analyses.items()}
        print(format_table(_joined(tables) if each else tables[""], format), flush=True)
        for analysis in analyses.values():
            if analysis.family != "normal":
                say(f"{analysis.label}: {analysis.method}")  # which outcome the ratios are of
    shared = set.intersection(*(set(analysis.warnings) for analysis in analyses.values()))
    lines = (line if line in shared else f"{name}: {line}" for name, own in analyses.items() for line in own.warnings)
    warn(dict.fromkeys(lines))


def _plot_name(figure: str, response: str) -> str:
    return f"{figure}_{file_name(response)}" if response else figure


def show_anova(
    source: Source,
    lists: Mapping[str, str | None],
    options: Mapping[str, Any],
    each: bool,
    plots: Path | None,
    format: str,
) -> None:
    data = source.read()
    names: dict[str, Any] = {option: _names(text, data.columns) for option, text in lists.items()}
    results = _analysed(source, data, each, lambda responses: doe.anova(data, responses, **names, **options))
    if plots:
        from studies._report.figures import anova_figures

        planned = ((name, figure) for name, result in results.items() for figure in anova_figures(result))
        write_plots(plots, {_plot_name(figure.name, name): figure.draw() for name, figure in planned})
    _show(results, each, format)


def show_surface(
    source: Source, factors: str | None, options: Mapping[str, Any], each: bool, plots: Path | None, format: str
) -> None:
    data = source.read()
    names = _names(factors, data.columns)
    results = _analysed(source, data, each, lambda responses: doe.surface(data, responses, names, **options))
    if plots:
        from doe.plots import contours, residuals

        figures = {_plot_name("contours", name): contours(result) for name, result in results.items()}
        figures |= {_plot_name("residuals", name): residuals(result.anova) for name, result in results.items()}
        write_plots(plots, figures)
    _show(results, each, format)
