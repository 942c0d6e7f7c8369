"""The command line. Each command imports what it needs, so that --help is quick."""

import gc
import logging
import os
import sys
import warnings
from pathlib import Path
from typing import Annotated

import typer

app = typer.Typer(
    help="Find which design choices decide how long a converter lives, and the cheapest design that lives long enough.",
    add_completion=False,
    no_args_is_help=True,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
Json = Annotated[bool, typer.Option("--json", help="Print one JSON object.")]
Format = Annotated[str, typer.Option(help="table, csv, json, markdown or latex.")]
StudyFile = Annotated[Path, typer.Argument(metavar="STUDY.toml", help="The study file.")]
TableFile = Annotated[Path, typer.Argument(metavar="TABLE", help="CSV, TSV or a workbook, with one run a row.")]
Response = Annotated[str, typer.Option(help="The column to explain, or replicates side by side: Y1,Y2.")]
Factors = Annotated[str | None, typer.Option(metavar="A,B", help="Default: the other columns.")]
Blocks = Annotated[str | None, typer.Option(help="The column of blocks. Default: one named block.")]
WholePlot = Annotated[str | None, typer.Option(metavar="COLUMN", help="Numbers the whole plots of a split plot.")]
Alpha = Annotated[float, typer.Option(help="Significance level.")]
Transform = Annotated[str | None, typer.Option(metavar="log", help="Analyse the natural logarithm.")]
Each = Annotated[bool, typer.Option("--each", help="Analyse each of several responses by itself.")]
Family = Annotated[
    str | None, typer.Option(help="normal, binomial (pass or fail) or poisson (counts). Default: binomial for words.")
]
Trials = Annotated[str | None, typer.Option(metavar="COLUMN|N", help="The response counts events out of this many.")]
Exposure = Annotated[str | None, typer.Option(metavar="COLUMN|N", help="The hours or units that each count is over.")]
Event = Annotated[str | None, typer.Option(metavar="WORD", help="The outcome to explain. Default: fail, yes or 1.")]
Simulated = Annotated[bool, typer.Option("--simulated", help="The runs have no noise: lead with percent contribution.")]
Plots = Annotated[Path | None, typer.Option(metavar="DIR", help="Write the plots here, as PNG and SVG.")]
Sheet = Annotated[str | None, typer.Option(help="The workbook's sheet. Default: the first that has the response.")]
Decimal = Annotated[str | None, typer.Option(help="The decimal mark, where the file does not show it.")]
SearchPath = Annotated[
    list[str] | None, typer.Option(metavar="DIR", help="Look here, and below, for a circuit's symbols and libraries.")
]
Encoding = Annotated[str | None, typer.Option(help="A code page other than Windows-1252, such as cp1251.")]


def _version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print("ripplelife", version("ripplelife"))
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Holds the options that belong to no command."""


@app.command()
def models(
    name: Annotated[str | None, typer.Argument(metavar="[NAME]")] = None,
    netlist: Annotated[bool, typer.Option("--netlist", help="Print the statements that were read instead.")] = False,
    search_path: SearchPath = None,
    format: Format = "table",
    json: Json = False,
) -> None:
    """List the models, or the parameters and responses of one model, netlist or schematic."""
    from .listing import show_models, show_netlist

    (show_netlist if netlist else show_models)(name, "json" if json else format, search_path or [])


@app.command()
def simulate(
    model: Annotated[str, typer.Argument(metavar="MODEL")],
    settings: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="A parameter; `ripplelife models MODEL` lists them."),
    ] = None,
    catalogue: Annotated[
        list[str] | None, typer.Option(metavar="KIND=FILE", help="Your capacitors, chokes, devices or heatsinks.")
    ] = None,
    corner: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME,KEY=VALUE,...", help="Also run the same hardware here, as in low_line,Vac=90."),
    ] = None,
    regulate: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME,KEY=VALUE,...", help="Solve for a parameter, as in duty,hold=v_out,at=12,low=0.05,high=0.9."
        ),
    ] = None,
    search_path: SearchPath = None,
    plots: Plots = None,
    waveforms: Annotated[Path | None, typer.Option(metavar="FILE.csv", help="Write the waveforms here.")] = None,
    sheet: Annotated[Path | None, typer.Option(metavar="FILE.html", help="Write one page for a design review.")] = None,
    json: Json = False,
) -> None:
    """Run one operating point of a model, a netlist or an LTspice schematic."""
    from .point import show_point

    lists = settings or [], catalogue or [], corner or [], regulate or [], search_path or []
    show_point(model, *lists, plots, waveforms, sheet, json)


@app.command()
def init(
    example: Annotated[str | None, typer.Argument(metavar="[EXAMPLE]")] = None,
    script: Annotated[bool, typer.Option("--script", help="Also write the study as a Python script.")] = False,
    json: Json = False,
) -> None:
    """List the example studies, or write one into this folder."""
    from .listing import show_examples

    show_examples(example, script, json)


@app.command()
def design(
    study: StudyFile,
    sheet: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write a sheet to fill in, as CSV or xlsx.")
    ] = None,
    format: Format = "csv",
    json: Json = False,
) -> None:
    """Print a study's run sheet, or write one to fill in."""
    from .study import show_design

    show_design(study, "json" if json else format, sheet)


@app.command()
def run(
    study: StudyFile,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Default: STUDY-results, beside the file.")] = None,
    jobs: Annotated[int, typer.Option(help="Processes on this machine.")] = 1,
    cluster: Annotated[str | None, typer.Option(metavar="ADDRESS", help="A dask scheduler to run on.")] = None,
    retry_failed: Annotated[
        bool, typer.Option("--retry-failed", help="Run again the stored runs that failed.")
    ] = False,
    json: Json = False,
) -> None:
    """Do all that a study asks for, resuming where it stopped."""
    from .study import show_run

    show_run(study, out or study.with_name(f"{study.stem}-results"), jobs, cluster, retry_failed, json)


@app.command("next")
def next_runs(
    study: StudyFile,
    runs: Annotated[
        int | None, typer.Option(metavar="N", help="Default: 4 with [optimize], and else as few as do the job.")
    ] = None,
    augment: Annotated[
        bool, typer.Option("--augment", help="Part aliases and show curvature, even if the study has [optimize].")
    ] = False,
    confirm: Annotated[bool, typer.Option("--confirm", help="Give the setting that the study chooses.")] = False,
    add: Annotated[bool, typer.Option("--add", help="Append them to the study's table of measured runs.")] = False,
    sheet: Annotated[Path | None, typer.Option(metavar="FILE", help="Write them as a new sheet, CSV or xlsx.")] = None,
    format: Format = "table",
    json: Json = False,
) -> None:
    """Propose the runs to do next, from those that were measured."""
    from .next_runs import show_next

    show_next(study, runs, {"augment": augment, "confirm": confirm}, add, sheet, "json" if json else format)


@app.command()
def anova(
    table: TableFile,
    response: Response,
    factors: Factors = None,
    continuous: Annotated[
        str | None, typer.Option(metavar="A,B", help="Fit as slopes. Default: each distinct value is a level.")
    ] = None,
    covariates: Annotated[
        str | None, typer.Option(metavar="A,B", help="Slopes that take part in no interaction.")
    ] = None,
    blocks: Blocks = None,
    whole_plot: WholePlot = None,
    interactions: Annotated[int, typer.Option(help="The highest order of interaction.")] = 1,
    terms: Annotated[str | None, typer.Option(help='The model, as in "A + B + A:B".')] = None,
    type: Annotated[int, typer.Option(help="Sums of squares of type 1, 2 or 3.")] = 3,
    alpha: Alpha = 0.05,
    transform: Transform = None,
    pool: Annotated[int, typer.Option(help="Pool this many of the smallest terms into the residual.")] = 0,
    simulated: Simulated = False,
    each: Each = False,
    family: Family = None,
    trials: Trials = None,
    exposure: Exposure = None,
    event: Event = None,
    plots: Plots = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    format: Format = "table",
    json: Json = False,
) -> None:
    """Analyse results from anywhere."""
    from .analysis import Source, show_anova

    lists = {"factors": factors, "continuous": continuous, "covariates": covariates}
    options = {
        "blocks": blocks,
        "alpha": alpha,
        "transform": transform,
        "simulated": simulated,
        "whole_plot": whole_plot,
    }
    options |= {"interactions": interactions, "terms": terms, "type": type, "pool": pool}
    options |= {"family": family, "trials": trials, "exposure": exposure, "event": event}
    source = Source(table, response, sheet, decimal, encoding)
    show_anova(source, lists, options, each, plots, "json" if json else format)


@app.command()
def surface(
    table: TableFile,
    response: Response,
    factors: Factors = None,
    blocks: Blocks = None,
    whole_plot: WholePlot = None,
    alpha: Alpha = 0.05,
    transform: Transform = None,
    simulated: Simulated = False,
    each: Each = False,
    family: Family = None,
    trials: Trials = None,
    exposure: Exposure = None,
    event: Event = None,
    plots: Plots = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    format: Format = "table",
    json: Json = False,
) -> None:
    """Fit a quadratic response surface, and find its stationary point."""
    from .analysis import Source, show_surface

    options = {
        "blocks": blocks,
        "alpha": alpha,
        "transform": transform,
        "simulated": simulated,
        "whole_plot": whole_plot,
    }
    options |= {"family": family, "trials": trials, "exposure": exposure, "event": event}
    source = Source(table, response, sheet, decimal, encoding)
    show_surface(source, factors, options, each, plots, "json" if json else format)


@app.command()
def life(
    table: Annotated[Path, typer.Argument(metavar="TABLE", help="CSV, TSV or a workbook of lives, or of readings.")],
    time: Annotated[str | None, typer.Option(metavar="COLUMN", help="Each unit's time or cycles on test.")] = None,
    failed: Annotated[
        str | None, typer.Option(metavar="COLUMN[=MARKS]", help="Says which units failed. Default: all did.")
    ] = None,
    arrhenius: Annotated[str | None, typer.Option(metavar="COLUMN", help="The temperature; °C unless marked.")] = None,
    power: Annotated[list[str] | None, typer.Option(metavar="A,B", help="Stresses with a power law.")] = None,
    at: Annotated[list[str] | None, typer.Option(metavar="T=55,V=400", help="The stresses in use.")] = None,
    distribution: Annotated[str, typer.Option(help="weibull or lognormal.")] = "weibull",
    last_good: Annotated[
        str | None, typer.Option(metavar="COLUMN", help="The last inspection at which the unit was good.")
    ] = None,
    count: Annotated[str | None, typer.Option(metavar="COLUMN", help="How many units a row stands for.")] = None,
    limit: Annotated[
        list[str] | None, typer.Option(metavar="C=-20%,ESR=2x", help="The table holds readings, which fail here.")
    ] = None,
    id: Annotated[str | None, typer.Option(metavar="COLUMN", help="Names the unit that a reading is of.")] = None,
    extrapolate: Annotated[float, typer.Option(help="Follow a drift to this multiple of its time on test.")] = 2,
    alpha: Annotated[float, typer.Option(help="Two-sided bounds at a confidence of 1 - alpha.")] = 0.05,
    law: Annotated[
        str, typer.Option(metavar="capacitor,voltage=400", help="What was tested, for the lines to put into a study.")
    ] = "",
    plots: Plots = None,
    sheet: Annotated[str | None, typer.Option(help="The workbook's sheet. Default: the first with the times.")] = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    json: Json = False,
) -> None:
    """Fit a life test: Weibull or lognormal lives, and how they depend on stress."""
    from .life import show_life

    columns = {"time": time, "failed": failed, "arrhenius": arrhenius, "last_good": last_good, "count": count, "id": id}
    options = columns | {"distribution": distribution, "extrapolate": extrapolate, "alpha": alpha}
    reading = {"sheet": sheet, "decimal": decimal, "encoding": encoding}
    show_life(table, reading, power or [], at or [], limit or [], options, plots, json, law)


class _StandardError(logging.Handler):
    """Looks the stream up each time, because a progress bar replaces it while it runs."""

    def emit(self, record: logging.LogRecord) -> None:
        from .output import say

        say(record.getMessage())


def main() -> None:
    """Bad input exits 2, and a failure of the machine 1. RIPPLELIFE_DEBUG=1 shows tracebacks and all warnings."""
    debug = bool(os.environ.get("RIPPLELIFE_DEBUG"))
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the matrices are small, and --jobs owns the cores
    gc.set_threshold(500_000)  # importing the libraries makes many objects and little garbage
    for stream in (sys.stdout, sys.stderr):
        if reconfigure := getattr(stream, "reconfigure", None):
            reconfigure(encoding="utf-8", errors="replace")
    log = logging.getLogger("ripplelife")
    log.handlers, log.propagate = [_StandardError()], False
    log.setLevel(logging.INFO)
    if not debug:
        warnings.simplefilter("ignore")
        logging.getLogger().addHandler(logging.NullHandler())
    try:
        app(prog_name="ripplelife")
    except (ValueError, OSError) as error:
        if debug:
            raise
        log.error(
            "error: %s",
            f"{error.filename}: {error.strerror}." if isinstance(error, OSError) and error.filename else error,
        )
        sys.exit(1 if type(error) is OSError else 2)
    finally:
        gc.freeze()  # spares a last collection on the way out
