"""The report: one HTML file that works offline."""

import base64
import platform
from collections.abc import Callable, Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd

import circuits
from doe import Anova
from studies._files.export import anova_table, shown
from studies._stages.results import Results

from .answer import answer, notes
from .explorer import explorer_of
from .painter import Picture
from .profiler import profiles_of
from .sheet import sheet_of

MOST_RUNS = 200
MOST_BYTES, LEAST_FOR_TRIALS = 4_400_000, 1_500_000  # for figures and trials together; the rest is small
LIBRARIES = (
    "ripplelife", "numpy", "scipy", "numba", "pandas", "optuna", "pydoe", "SALib", "moocore",
    "matplotlib",
)  # fmt: skip


def _heading(name: str, units: Mapping[str, str]) -> str:
    return f"{name} [{units[name]}]" if units.get(name) else name


def _table(frame: pd.DataFrame, units: Mapping[str, str]) -> dict[str, Any]:
    """Each cell as (what is shown, what it sorts by). Columns that are empty are left out."""
    columns = {name: column.tolist() for name, column in frame.items() if any(map(shown, column.tolist()))}
    numbers = [frame[name].dtype.kind in "fi" for name in columns]
    head = [(_heading(name, units), numeric) for name, numeric in zip(columns, numbers, strict=True)]
    cells = [
        [(shown(x), x if numeric and x == x else None) for x in column]
        for column, numeric in zip(columns.values(), numbers, strict=True)
    ]
    return {"head": head, "rows": list(zip(*cells, strict=True))}


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "not installed"


def _section(kind: str, response: str, analysis: Anova, remarks: list[str]) -> tuple[Any, ...]:
    table = _table(anova_table(analysis), {"contribution": "%"})
    return kind, response, analysis, table, [*remarks, *notes(analysis), *analysis.warnings]


def _template(name: str) -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("html"))
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    # All are compiled now, while the figures are drawn, and not in the midst of rendering.
    return {each: environment.get_template(each) for each in environment.list_templates(["html"])}[name]


def _by_section(pictures: Iterable[Picture]) -> dict[str, list[tuple[str, str]]]:
    figures: dict[str, list[tuple[str, str]]] = {}
    for section, caption, png in pictures:
        figures.setdefault(section, []).append((caption, base64.b64encode(png).decode()))
    return figures


def render_sheet(run: circuits.Run, model: circuits.Model, given: Iterable[str]) -> str:
    """One design's page alone. `given` names the parameters that the user set."""
    from .figures import chart_figures  # matplotlib is slow to import
    from .images import png_of

    planned = (each for each in chart_figures(run) if each.section == "sheet")
    pictures = [Picture(each.section, each.caption, png_of(each.draw())) for each in planned]
    sheet = sheet_of(run, model, given)
    return _template("base.html").render(
        title=run.model, sheet_title=run.model, sheet=sheet, figures=_by_section(pictures)
    )


def _chosen(result: Results) -> dict[str, Any]:
    """The parts of the page that are about the one design."""
    study, search, run = result.study, result.search, result.example
    parts: dict[str, Any] = dict.fromkeys(("profiles", "sheet"))
    if search and study.goal and result.chosen is not None:
        parts["profiles"] = profiles_of(study, study.goal, search.trials, result.chosen)
    if run and study.model:
        parts["sheet"] = sheet_of(run, study.model, [*study.names, *study.settings.fixed])
    return parts | {"sheet_title": "The best run" if result.chosen is None else "The study's choice, for review"}


def _explorer(result: Results, room: int) -> dict[str, Any] | None:
    goal = result.study.goal
    return explorer_of(result, result.search, goal, room) if result.search and goal else None


def render(result: Results, pictures: Callable[[], Iterable[Picture]]) -> str:
    """The pictures are asked for as late as can be, because they may still be on their way."""
    study, file, chosen, template = result.study, result.study.file, _chosen(result), _template("report.html")
    analyses = [_section("anova", name, each, []) for name, each in result.anova.items()]
    analyses += [_section("surface", name, each.anova, [each.describe()]) for name, each in result.surfaces.items()]
    seeded: dict[str, Any] = {
        "design": file.design,
        "sensitivity": file.sensitivity,
        "optimize": file.optimize,
        "margins": file.margins,
    }
    seeds = [f"{name} {table.seed or 0}" for name, table in seeded.items() if table]
    versions = [*(f"{name} {_version(name)}" for name in LIBRARIES), f"Python {platform.python_version()}"]
    model = f"{study.subject.name} (digest {study.subject.digest()[:12]})"
    margins = None if result.search else result.margins  # a search's are shown with its front
    explorer, figures = _explorer(result, MOST_BYTES), _by_section(pictures())
    room = max(MOST_BYTES - sum(len(png) for section in figures.values() for _, png in section), LEAST_FOR_TRIALS)
    if explorer and (len(explorer["data"]) > room or explorer["shown"] < explorer["ran"]):
        explorer = _explorer(result, room)
    return template.render(
        title=study.name,
        result=result,
        answer=answer(result),
        figures=figures,
        explorer=explorer,
        **chosen,
        analyses=analyses,
        sensitivity={name: _table(each, {}) for name, each in result.sensitivity.items()},
        margins=None if margins is None else _table(margins.head(MOST_RUNS), study.units),
        design=study.design.describe() if study.has_design else [],
        runs=_table(result.runs.head(MOST_RUNS), study.units),
        record={"Model": model, "Seeds": ", ".join(seeds) or "none used", "Versions": ", ".join(versions)},
    )
