"""`design` and `run`."""

from pathlib import Path
from typing import TYPE_CHECKING

import typer

from studies._api.study import load_study
from studies._files.export import anova_table, format_table, to_json
from studies._files.text import printable
from studies._report.lives import shortest_range

from .analysis import brief
from .output import say, warn

if TYPE_CHECKING:
    from studies._api.result import StudyResult


def show_design(path: Path, format: str, sheet: Path | None = None) -> None:
    study = load_study(path)
    design = study.design
    if sheet:
        study.write_sheet(sheet)
        say(f"Wrote {len(design.runs):,} runs to {sheet}.")
    if format == "json":
        facts = {
            name: getattr(design, name) for name in ("kind", "resolution", "word_lengths", "aliases", "efficiency")
        }
        tables = {name: getattr(design, name).to_dict("records") for name in ("partial_aliases", "runs")}
        print(to_json(facts | tables))
        return
    if not sheet:
        print(format_table(design.runs, format))
    say("\n".join(design.describe()))


def _confirmation(result: "StudyResult") -> dict[str, object] | None:
    if result.chosen is None or (table := result.confirmation) is None:
        return None
    setting = {factor.name: result.chosen[factor.name] for factor in result.study.factors}
    return {"setting": setting, "expected": table.set_index("response").to_dict("index")}


def show_run(path: Path, out: Path, jobs: int, cluster: str | None, retry_failed: bool, as_json: bool) -> None:
    from studies._api.run import run_study

    try:
        result = run_study(path, out, jobs=jobs, cluster=cluster, retry_failed=retry_failed, progress=True)
    except KeyboardInterrupt:
        say("Stopped. The finished runs are kept: run the same command to go on.")
        raise typer.Exit(130) from None
    analyses, search = result.anova, result.search
    warnings = list(dict.fromkeys([*result.warnings, *(text for each in analyses.values() for text in each.warnings)]))
    if as_json:
        found = {
            "study": result.study.name,
            "folder": str(out),
            "answer": result.answer,
            "runs": len(result.runs),
            "trials": len(search.trials) if search else 0,
            "front": len(search.front) if search else 0,
            "chosen": None if result.chosen is None else result.chosen.to_dict(),
            "life_range": shortest_range(result._example),  # noqa: SLF001
            "anova": {name: each.to_dict() for name, each in analyses.items()},
            "warnings": warnings,
        }
        if result.fits:
            found["fits"] = {name: fit.to_dict() for name, fit in result.fits.items()}
            found["confirmation"] = _confirmation(result)
        print(to_json(found))
        return
    for each in result.anova.values():
        print(printable(f"ANOVA of {each.label}"), format_table(brief(anova_table(each))), "", sep="\n")
    for name, indices in result.sensitivity.items():
        print(printable(f"Sobol indices of {name}"), format_table(indices.round(3)), "", sep="\n")
    if (bill := result.bill_of_materials) is not None:
        print(format_table(bill.round(2)), end="\n\n")
    print(printable("\n".join(result.answer)), f"Report: {out / 'report.html'}", sep="\n", flush=True)
    warn(warnings)
