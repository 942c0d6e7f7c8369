"""`life`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

import doe
from studies._files.export import format_table, to_json
from studies._files.tables import read_table
from studies._files.text import about, printable
from studies._report.laws import law_section

from .output import warn, write_plots


def _pairs(option: str, texts: Sequence[str], example: str) -> dict[str, str]:
    """From NAME=VALUE,NAME=VALUE. A name may hold a comma, and a value none."""
    pairs: dict[str, str] = {}
    for text in texts:
        if not re.fullmatch(r"([^=]+=[^=,;]+([,;]|$))+", text := text.strip()) or re.search(r"\d,\d+\s*([,;]|$)", text):
            raise ValueError(
                f"{option} {text[:60]!r} is not understood. Write it as in {example}, with decimal points."
            )
        for name, value in re.findall(r"([^=]+)=([^=,;]+)[,;]?", text):
            if name.strip() in pairs:
                raise ValueError(f"{option} gives {name.strip()} twice: give each once.")
            pairs[name.strip()] = value.strip()
    return pairs


def _rounded(value: float | None) -> float | None:
    return None if value is None else float(f"{value:.4g}")


def _setting(fit: doe.LifeFit, point: Mapping[str, float]) -> str:
    return ", ".join(f"{name} = {value:g} {fit.units.get(name, '')}".strip() for name, value in point.items())


def _with_unit(fit: doe.LifeFit, label: str, column: str) -> str:
    return f"{label} [{fit.units[column]}]" if column in fit.units else label


def _bounds(fit: doe.LifeFit, title: str, rows: Mapping[str, Sequence[float]]) -> str:
    level = f"{100 * (1 - fit.alpha):g} %"
    cells = [(name, *map(_rounded, values)) for name, values in rows.items()]
    return format_table(pd.DataFrame(cells, columns=[title, "estimate", f"{level} low", f"{level} high"]))


def _parameters(fit: doe.LifeFit) -> str:
    names = {"shape": "shape β", "sigma": "σ of ln(life)", "activation_energy": "activation energy [eV]"}
    rows = fit.parameters.itertuples(index=False)
    return _bounds(
        fit, "parameter", {names.get(kind, f"exponent of {stress}"): values for kind, stress, *values in rows}
    )


def _lives(fit: doe.LifeFit) -> str:
    if fit.at is None:
        return f"For the life in use, add --at {','.join(f'{name}=VALUE' for name in fit.ranges)}."
    rows = {"B1": fit.quantile(0.01), "B10": fit.quantile(0.1), "median": fit.quantile(0.5), "mean": fit.mean()}
    return _bounds(fit, _with_unit(fit, "life", fit.time) + (f" at {_setting(fit, fit.at)}" if fit.at else ""), rows)


def _levels(fit: doe.LifeFit) -> str | None:
    if not 1 < len(levels := fit.levels) <= 30:
        return None
    key, alone = "shape" if fit.shape else "sigma", fit.shape_check["levels"] if fit.shape_check else []
    rows = [
        [*level["at"].values(), level["n"], level["failures"], _rounded(level["b10"])]
        + [next((_rounded(each[key]) for each in alone if each["at"] == level["at"]), None)] * bool(alone)
        for level in levels
    ]
    names = [*(_with_unit(fit, name, name) for name in fit.ranges), "units", "failed", _with_unit(fit, "B10", fit.time)]
    return format_table(pd.DataFrame(rows, columns=names + [f"own {key}"] * bool(alone)))


def _crossings(fit: doe.LifeFit) -> str | None:
    if fit.crossings is None:
        return None
    rows = [
        (each.id, *each.at.values(), _rounded(each.time), each.how, each.reading, each.path)
        for each in fit.crossings.itertuples()
    ]
    names = ["unit", *(_with_unit(fit, name, name) for name in fit.ranges), _with_unit(fit, "time", fit.time)]
    return format_table(pd.DataFrame(rows, columns=[*names, "found", "limit of", "path"]))


def _verdict(fit: doe.LifeFit, claim: str, test: Mapping[str, Any] | None, needs: str) -> str:
    if not test:
        return f"{claim}: not checked, which takes {needs}."
    verdict = "rejected" if test["p"] < fit.alpha else "not rejected"
    return f"{claim}: {verdict} (likelihood ratio, p = {test['p']:.2g})."


def _alternative(fit: doe.LifeFit, other: Mapping[str, Any]) -> str:
    gain = other["log_likelihood"] - fit.log_likelihood
    verdict = ("slightly " if abs(gain) < 2 else "") + ("better" if gain > 0 else "worse")
    line = (
        f"A {'lognormal' if fit.shape else 'Weibull'} fits {verdict} "
        f"(log-likelihood {other['log_likelihood']:.2f} against {fit.log_likelihood:.2f})"
    )
    if other["b10"] and (own := fit.quantile(0.1)[0]):
        b10 = f"{_rounded(other['b10']):.10g} {fit.units.get(fit.time, '')}".strip()
        line += f", and would give a B10 of {b10} ({100 * (other['b10'] / own - 1):+.0f} %)"
    return line + "."


def _checks(fit: doe.LifeFit) -> Iterator[str]:
    if fit.ranges:
        same = f"The same {'shape' if fit.shape else 'σ'} at each stress"
        yield _verdict(fit, same, fit.shape_check, "two levels with several failures each")
        yield _verdict(
            fit, "The stress law", fit.lack_of_fit, "more levels than the law has constants, and failures to spare"
        )
    if other := fit.alternative:
        yield _alternative(fit, other)


def sections(fit: doe.LifeFit) -> list[str | None]:
    title = f"{fit.distribution.capitalize()} fit of {fit.time}: {fit.n} units, {fit.failures} failed"
    return [title, _crossings(fit), _parameters(fit), _lives(fit), _levels(fit), "\n".join(_checks(fit))]


def show_life(
    path: Path,
    reading: Mapping[str, str | None],
    power: Sequence[str],
    at: Sequence[str],
    limit: Sequence[str],
    options: Mapping[str, Any],
    plots: Path | None,
    json: bool,
    law: str,
) -> None:
    point = _pairs("--at", at, "T=55,V=400")
    limits = limit[0] if len(limit) == 1 and "=" not in limit[0] else _pairs("--limit", limit, "C=-20%,ESR=2x")
    known = options["time"] or options["id"] or options["arrhenius"] or next(iter(power), "unit,id,serial,sample,part")
    table = read_table(path, column=known, **reading)  # the name helps to find the header
    powers = [name.strip() for text in power for name in ([text] if text in table else text.split(",")) if name.strip()]
    with about(path):
        if limits and not options["time"] and table.shape[1] == 1:
            raise ValueError("a header of bare numbers looks like a row of values. Write each time as in 500 h.")
        fit = doe.life(table, power=powers, at=point, limit=limits, **options)
        lines, figures_of_law = law_section(fit, law)
    if plots:
        from doe.plots import life_against_stress, life_probability

        figures = {"probability": life_probability(fit)}
        write_plots(plots, figures | ({"life-stress": life_against_stress(fit)} if fit.ranges else {}))
    warnings = [*fit.warnings, *figures_of_law["warnings"]]
    answer, text = fit.to_dict() | {"law": figures_of_law, "warnings": warnings}, [*sections(fit), lines]
    print(to_json(answer) if json else printable("\n\n".join(filter(None, text))), flush=True)
    warn(warnings)
