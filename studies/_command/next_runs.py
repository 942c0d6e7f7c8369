"""`next`."""

from pathlib import Path

import pandas as pd

from studies._api.next_runs import next_runs
from studies._api.study import load_study
from studies._files.export import format_table, to_json
from studies._report.wording import quantity

from .output import say, warn


def _as_read(runs: pd.DataFrame, expected: pd.DataFrame, units: dict[str, str]) -> pd.DataFrame:
    """Settings as one sets them, and each prediction as its interval."""
    shown = {name: [quantity(x, units.get(name)) for x in column.tolist()] for name, column in runs.items()}
    for name in expected.columns[::3] if expected.notna().any(axis=None) else ():
        ends = zip(expected[f"{name}_low"], expected[f"{name}_high"], strict=True)
        shown[f"expected {name}"] = [
            "not known" if pd.isna(low) else f"{quantity(low, units.get(name))} to {quantity(high, units.get(name))}"
            for low, high in ends
        ]
    return pd.DataFrame(shown)


def show_next(path: Path, count: int | None, kind: dict[str, bool], add: bool, sheet: Path | None, format: str) -> None:
    study = load_study(path)
    spec = study._spec  # noqa: SLF001
    format_table(pd.DataFrame({"run": [1]}), format)  # an unknown format is refused before a file is changed
    if sheet and spec.settings.results and sheet.resolve() == spec.settings.results.resolve():
        add, sheet = True, None
    found = next_runs(study, count, add=add, **kind)
    if add and len(found.runs):
        say(f"Added these to {spec.file.model}.")
    if sheet and len(found.runs):
        study.write_sheet(sheet, found.runs)
        say(f"Wrote these to {sheet}.")
    if format == "json":
        tables = {name: getattr(found, name).to_dict("records") for name in ("runs", "expected")}
        print(to_json(tables | {"reasons": found.reasons, "warnings": found.warnings}))
        return
    shown = _as_read(found.runs, found.expected, study.units) if format == "table" else found.runs
    if len(shown):
        print(format_table(shown, format), flush=True)
    say("\n".join(found.reasons))
    warn(found.warnings)
