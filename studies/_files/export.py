"""Tables out: terminal, JSON, CSV, Markdown and LaTeX. Users' text stays text in each."""

import hashlib
import io
import json
import math
import re
from collections.abc import Callable, Iterable, Iterator
from functools import lru_cache
from itertools import groupby
from typing import IO

import pandas as pd
import pydantic_core

from doe import Anova
from doe.text import plain, resolve

from .text import printable

FORMATS = ("table", "csv", "json", "markdown", "latex")
_LATEX = {c: "\\" + c for c in "&%$#_{}"} | {
    "\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}",
    "<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}",
    "[": "{[}", "]": "{]}", "*": "{*}", "Ω": r"$\Omega$", "μ": r"$\mu$", "α": r"$\alpha$",
}  # fmt: skip


def file_name(response: str) -> str:
    """The name itself where it is safe in a path; else a likeness, made distinct by a digest."""
    safe = re.sub(r"[^\w .()+-]", "_", response)[:60]
    return safe if safe == response else f"{safe}-{hashlib.sha256(response.encode()).hexdigest()[:6]}"


def to_json(value: object) -> str:
    return json.dumps(plain(value), allow_nan=False)


def shown(value: object) -> str:
    """A cell for people to read."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, list):
        return ", ".join(value)
    if isinstance(value, float):
        return f"{value:.0f}" if 1e5 <= abs(value) < 1e10 else f"{value:.5g}"
    return printable(str(value)).replace("\n", " ")


def _spreadsheet_cell(value: object) -> object:
    value = " = ".join(value) if isinstance(value, list) else value
    if isinstance(value, str):
        return (
            "'" + value if value.lstrip().startswith(("=", "+", "-", "@")) or value.startswith(("\t", "\r")) else value
        )
    return "" if value is None or value != value else value


def _csv_cell(value: object) -> str:
    text = str(_spreadsheet_cell(value))
    return '"' + text.replace('"', '""') + '"' if re.search(r'[",\r\n]', text) else text


def _csv_texts(column: pd.Series) -> list[str]:
    cell = lru_cache(maxsize=1000)(_csv_cell)
    return [cell(value) if type(value) is str else _csv_cell(value) for value in column.tolist()]


def _csv_numbers(columns: Iterable[pd.Series]) -> list[str]:
    """By row. The JSON writer gives the same shortest digits as repr, several times faster. 50.0 is written 50."""
    rows = list(zip(*(column.tolist() for column in columns), strict=True))
    text = pydantic_core.to_json(rows, inf_nan_mode="null").decode().replace("null", "")
    return text.replace(".0,", ",").replace(".0]", "]")[2:-2].split("],[")


def write_csv(table: pd.DataFrame, file: IO[str]) -> None:
    """Cells are joined by hand, because the csv module would look at each digit of each number."""
    file.write(",".join(map(_csv_cell, table.columns)) + "\n")
    for start in range(0, len(table), 10_000):
        columns, pieces = (column for _, column in table.iloc[start : start + 10_000].items()), list[list[str]]()
        for are_numbers, neighbours in groupby(columns, lambda column: column.dtype.kind == "f"):
            if are_numbers:
                pieces.append(_csv_numbers(neighbours))
            else:
                pieces += map(_csv_texts, neighbours)
        file.writelines((",".join(cells) or '""') + "\n" for cells in zip(*pieces, strict=True))


def _rows(table: pd.DataFrame, escape: Callable[[str], str]) -> Iterator[list[str]]:
    yield [escape(shown(name)) for name in table.columns]
    for row in zip(*(column.tolist() for _, column in table.items()), strict=True):
        yield [escape(shown(value)) for value in row]


def format_table(table: pd.DataFrame, format: str = "table") -> str:
    """The table as "table" (for a terminal), "csv", "json", "markdown" or "latex". CSV and JSON keep every digit."""
    format, right = resolve("format", format, FORMATS), [dtype.kind in "fi" for dtype in table.dtypes]
    if format == "csv":
        write_csv(table, text := io.StringIO())
        return text.getvalue().removesuffix("\n")
    if format == "json":
        return to_json({"table": table.to_dict("records")})
    if format == "markdown":
        head, *body = _rows(table, lambda cell: re.sub(r"([\\`*\[\]<>|&~$]|(?<![^\W_])_|_(?![^\W_]))", r"\\\1", cell))
        return "\n".join(
            f"| {' | '.join(row)} |" for row in (head, ["---:" if each else "---" for each in right], *body)
        )
    if format == "latex":
        first, *rest = (
            " & ".join(row) + r" \\" for row in _rows(table, lambda cell: "".join(_LATEX.get(c, c) for c in cell))
        )
        columns = "".join("r" if each else "l" for each in right)
        return "\n".join(
            [rf"\begin{{tabular}}{{{columns}}}", r"\hline", first, r"\hline", *rest, r"\hline", r"\end{tabular}"]
        )
    rows = list(_rows(table, str))
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    lines = (
        [cell.rjust(width) if side else cell.ljust(width) for cell, width, side in zip(row, widths, right, strict=True)]
        for row in rows
    )
    return "\n".join("  ".join(line).rstrip() for line in lines)


def anova_table(result: Anova) -> pd.DataFrame:
    """The terms, then the residual and its parts, as an ANOVA table is printed."""
    rows = [*result.table.to_dict("records"), {"term": "residual", **result.residual}]
    if whole := result.whole_plot:
        rows.insert(-1, {"term": "whole-plot error", **whole, "stratum": "whole"})
        rows[-1]["stratum"] = "sub"
    if split := result.lack_of_fit:
        rows.append({"term": "lack of fit", **split, "mean_sq": split["sum_sq"] / split["df"]})
        df, sum_sq = split["pure_error_df"], split["pure_error_sum_sq"]
        rows.append({"term": "pure error", "df": df, "sum_sq": sum_sq, "mean_sq": sum_sq / df})
    columns = list(result.table.columns)
    if result.simulated:
        columns.insert(1, columns.pop(columns.index("contribution")))
    return pd.DataFrame(rows, columns=columns).astype(
        {name: float for name in columns if result.table[name].dtype.kind == "f"}
    )
