"""The report: one HTML file that works offline."""

import base64
import platform
from collections.abc import Iterable, Mapping
from importlib import metadata
from pathlib import Path
from typing import NamedTuple

import jinja2
import pandas as pd

import circuits
from doe import Anova
from studies._files.export import anova_table, shown
from studies._spec.study import Spec
from studies._stages.results import Results

from .answer import answer, notes
from .explorer import explorer_of
from .figures import ACROSS, Planned, chart_figures
from .images import cells_of, png_of
from .profiler import profiles_of
from .sheet import sheet_of

MOST_RUNS = 200
MOST_BYTES, LEAST_FOR_TRIALS = 4_400_000, 1_500_000  # for figures and trials together; the rest is small
LIBRARIES = (
    "ripplelife", "numpy", "scipy", "numba", "pandas", "optuna", "pydoe", "statsmodels", "SALib", "moocore",
    "scikit-learn", "matplotlib",
)  # fmt: skip


class Picture(NamedTuple):
    section: str
    caption: str
    panels: list[tuple[str, float]]  # each as a PNG in base64, and its width in inches


class _Table(NamedTuple):
    head: list[tuple[str, bool]]  # each heading, and whether its column holds numbers
    rows: list[tuple[tuple[str, float | None], ...]]  # each cell as what is shown, and what it sorts by


class _Section(NamedTuple):
    kind: str
    response: str
    analysis: Anova
    table: _Table
    remarks: list[str]


def _heading(name: str, units: Mapping[str, str]) -> str:
    return f"{name} [{units[name]}]" if units.get(name) else name


def _table(frame: pd.DataFrame, units: Mapping[str, str]) -> _Table:
    """Columns that are empty are left out."""
    columns = {name: column.tolist() for name, column in frame.items() if any(map(shown, column.tolist()))}
    numbers = [frame[name].dtype.kind in "fi" for name in columns]
    head = [(_heading(name, units), numeric) for name, numeric in zip(columns, numbers, strict=True)]
    cells = [
        [(shown(x), x if numeric and x == x else None) for x in column]
        for column, numeric in zip(columns.values(), numbers, strict=True)
    ]
    return _Table(head, list(zip(*cells, strict=True)))


def _version(library: str) -> str:
    try:
        return metadata.version(library)
    except metadata.PackageNotFoundError:
        return "not installed"


def _section(kind: str, response: str, analysis: Anova, remarks: list[str]) -> _Section:
    table = _table(anova_table(analysis), {"contribution": "%"})
    return _Section(kind, response, analysis, table, [*remarks, *notes(analysis), *analysis.warnings])


def _template(name: str) -> jinja2.Template:
    loader = jinja2.FileSystemLoader(Path(__file__).with_name("html"))
    environment = jinja2.Environment(loader=loader, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    return environment.get_template(name)


def picture_of(planned: Planned, png: bytes) -> Picture:
    """Panels that can stand alone are cut apart, so that a narrow screen shows one below another."""
    panels = [(base64.b64encode(cell).decode(), inches) for cell, inches in cells_of(png, planned.panels, ACROSS)]
    return Picture(planned.section, planned.caption, panels)


def _by_section(pictures: Iterable[Picture]) -> dict[str, list[Picture]]:
    figures: dict[str, list[Picture]] = {}
    for picture in pictures:
        figures.setdefault(picture.section, []).append(picture)
    return figures


def render_sheet(run: circuits.Run, model: circuits.Model, given: Iterable[str]) -> str:
    """One design's page alone. `given` names the parameters that the user set."""
    planned = (each for each in chart_figures(run) if each.section == "sheet")
    pictures = [picture_of(each, png_of(each.draw())) for each in planned]
    sheet = sheet_of(run, model, given)
    return _template("base.html").render(
        title=run.model, sheet_title=run.model, sheet=sheet, figures=_by_section(pictures)
    )


def _chosen(result: Results) -> dict[str, object]:
    """The parts of the page that are about the one design."""
    study, search, run = result.study, result.search, result.example
    parts: dict[str, object] = dict.fromkeys(("profiles", "sheet"))
    if search and study.goal and result.chosen is not None:
        parts["profiles"] = profiles_of(study, study.goal, search.trials, result.chosen)
    if run and study.model:
        given = [*study.names, *study.operation.regulated, *study.settings.fixed]
        parts["sheet"] = sheet_of(run, study.model, given, study.goal.limits if study.goal else ())
    return parts | {"sheet_title": "The best run" if result.chosen is None else "The study's choice, for review"}


def _design(study: Spec, runs: int) -> list[str]:
    if study.measured:
        return [f"{runs:,} runs were measured, and read from {study.measured.name}."]
    return study.design.describe() if study.has_design else []


def render(result: Results, pictures: Iterable[Picture]) -> str:
    study, file, figures = result.study, result.study.file, _by_section(pictures)
    analyses = [_section("anova", name, each, []) for name, each in result.anova.items()]
    analyses += [_section("surface", name, each.anova, [each.describe()]) for name, each in result.surfaces.items()]
    seeded = ("design", "sensitivity", "optimize", "margins")
    seeds = [f"{name} {table.seed or 0}" for name in seeded if (table := getattr(file, name))]
    versions = [*(f"{name} {_version(name)}" for name in LIBRARIES), f"Python {platform.python_version()}"]
    model = f"{study.subject.name} (digest {study.subject.digest()[:12]})"
    margins = None if result.search else result.margins  # a search's are shown with its front
    used = sum(len(png) for section in figures.values() for picture in section for png, _ in picture.panels)
    room = max(MOST_BYTES - used, LEAST_FOR_TRIALS)
    explorer = explorer_of(result, result.search, study.goal, room) if result.search and study.goal else None
    return _template("report.html").render(
        title=study.name,
        result=result,
        answer=answer(result),
        figures=figures,
        explorer=explorer,
        **_chosen(result),
        analyses=analyses,
        sensitivity={name: _table(each, {}) for name, each in result.sensitivity.items()},
        margins=None if margins is None else _table(margins.head(MOST_RUNS), study.units),
        design=_design(study, len(result.runs)),
        runs=_table(result.runs.head(MOST_RUNS), study.units),
        record={"Model": model, "Seeds": ", ".join(seeds) or "none used", "Versions": ", ".join(versions)},
    )
