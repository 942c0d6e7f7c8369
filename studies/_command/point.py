"""`simulate`."""

import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path

import circuits
from circuits import format_quantity
from studies._api.point import run_point
from studies._engine.lacking import NO_VALUE, lacking_in
from studies._files.text import printable
from studies._report.corners import life_limit, set_by_corners
from studies._report.lives import range_lines, range_of
from studies._spec.columns import NOMINAL

from .output import say, warn, write_plots


def _pairs(option: str, given: Sequence[str]) -> dict[str, str]:
    for text in given:
        if "=" not in text:
            raise ValueError(f"{option} {text}: write a name, then = and a value, with no spaces or all in quotes.")
    return {name.strip(): value.strip() for name, _, value in (text.partition("=") for text in given)}


def _with_columns(pairs: Sequence[str]) -> list[str]:
    """After profile=FILE#KEY=COLUMN, further columns belong to the profile, up to the first value that is a number."""
    joined: list[str] = []
    for pair in pairs:
        is_open = joined and re.match(r"\s*profile\s*=.*#.*=", joined[-1])
        if is_open and not re.fullmatch(r"[^=]*=\s*[+−-]?[0-9.]+(e[+-]?[0-9]+)? ?\S{0,4}\s*", pair):
            joined[-1] += f",{pair}"
        else:
            joined.append(pair)
    return joined


def _tables(option: str, given: Sequence[str]) -> dict[str, dict[str, str]]:
    """From NAME,KEY=VALUE,... A comma that no KEY= follows is part of a value."""
    tables = {}
    for name, *pairs in (re.split(r",(?=[^,=]*=)", text) for text in given):
        if "=" in name or not pairs or name.strip() in tables:
            raise ValueError(f"{option} {name[:60]}: write a name that is not yet taken, then ,KEY=VALUE for each key.")
        tables[name.strip()] = _pairs(option, _with_columns(pairs))
    return tables


def _as_json(run: circuits.Run, model: circuits.Model) -> dict[str, object]:
    unasked = model.unasked([name for name, value in run.parameters.items() if value is not None])
    return {
        "status": run.status,
        "reason": run.reason,
        "parameters": {key: getattr(value, "name", value) for key, value in run.parameters.items()},
        "responses": {name: None for name in model.responses if name not in unasked} | run.responses,
        "part_lives": run.part_lives,
        "life_range": range_of(run),
    }


def _response_lines(run: circuits.Run, model: circuits.Model) -> Iterator[str]:
    runs = {NOMINAL: run, **run.corners}
    lacking = {corner: lacking_in(each.warnings).keys() & model.responses for corner, each in runs.items()}
    names = list(dict.fromkeys(key for each in runs.values() for key in each.responses))
    names += [key for key in model.responses if key not in names and any(key in each for each in lacking.values())]
    width, cell = max(map(len, [*model.responses, *names]), default=0), max(20, *map(len, runs))
    if run.corners:
        yield " ".join([" " * (width + 1), *(f"{name:<{cell}}" for name in runs)])
    for key in names:
        _, unit, meaning, _ = model.responses.get(key) or (key, model.parameter(key).unit, "Regulated", 0)
        shown = [
            format_quantity(x.responses[key], unit) if key in x.responses else NO_VALUE * (key in lacking[corner])
            for corner, x in runs.items()
        ]
        yield " ".join([f"{key:<{width}} ", *(f"{text:<{cell}}" for text in shown), meaning])


def _write_waveforms(run: circuits.Run, path: Path) -> None:
    import pandas as pd

    from studies._files.export import write_csv

    if not (signals := run.waveforms()):
        raise ValueError(f"this run of {run.model} has no waveforms: {run.reason}.")
    with path.open("w", encoding="utf-8", newline="") as file:
        write_csv(pd.DataFrame(signals), file)
    say(f"Wrote {path}.")


def show_point(
    name: str,
    settings: Sequence[str],
    catalogues: Sequence[str],
    corners: Sequence[str],
    regulate: Sequence[str],
    search_path: Sequence[str],
    plots: Path | None,
    waveforms: Path | None,
    sheet: Path | None,
    as_json: bool,
) -> None:
    values = _pairs("--set", settings)
    operation = _tables("--corner", corners), _tables("--regulate", regulate)
    model, run, pins = run_point(name, _pairs("--catalogue", catalogues), values, *operation, search_path)
    if waveforms:
        _write_waveforms(run, waveforms)
    if plots:
        from studies._report.figures import run_figures

        write_plots(plots, run_figures(run))
    if sheet:
        from studies._report.page import render_sheet

        sheet.write_text(render_sheet(run, model, values), "utf-8")
        say(f"Wrote {sheet}.")
    if as_json:
        found = _as_json(run, model) | {
            "bill": [item._asdict() for item in run.bill],
            "pins": {key: x for key, x in pins.items() if x == x},
        }
        found |= {"corners": {key: _as_json(each, model) for key, each in run.corners.items()}} if corners else {}
        warnings = [run.reason, *run.warnings] if run.reason else run.warnings
        print(json.dumps({"model": name} | found | {"warnings": warnings}, allow_nan=False))
        return
    lines = [f"{name}: {run.status}" + (f": {run.reason}" if run.reason else ""), *_response_lines(run, model)]
    lines += [f"{each.role}: {each.quantity} × {each.part}, {each.unit_price:.2f} USD each" for each in run.bill]
    print(printable("\n".join([*lines, *set_by_corners(run), *life_limit(run), *range_lines(run)])))
    warn(run.warnings)
