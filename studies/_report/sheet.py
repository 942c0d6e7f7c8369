"""One design on one page, for a design review."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import circuits
from circuits import format_quantity
from optimize import Constraint
from studies._engine.lacking import NO_VALUE, lacking_in
from studies._spec.columns import NOMINAL, base_name, is_margin

from .corners import life_limit, ratings_of, shortest_lived
from .lives import range_lines
from .wording import join, quantity

HOURS_PER_YEAR, LONGEST_SHOWN = 8760, 100
NEGLIGIBLE = 1e-6  # of all losses; what is less is the solver's rounding, or an open switch's leak
NEVER = 1e12  # h: the life that a model gives a part which nothing wears


def _bars(values: Mapping[str, float], texts: Mapping[str, str]) -> list[tuple[str, str, float]]:
    """Each name, its text, and its bar in percent of the longest."""
    most = max(values.values(), default=0) or 1
    return [(name, texts[name], round(100 * max(value, 0) / most, 1)) for name, value in values.items()]


def _named(alike: Sequence[str]) -> str:
    return alike[0] if len(alike) == 1 else f"{alike[0]}, and {len(alike) - 1} alike"


def _ratings(run: circuits.Run) -> list[tuple[str, str, str, str, str, int]]:
    """The tightest first, and equal ones as one. A temperature's margin is in kelvin."""
    alike: dict[tuple[str, str, str, str, int], list[str]] = {}
    for each in ratings_of(run):
        what, value, limit, unit, corner = each
        margin = f"{limit - value:.0f} K" if unit == "°C" else f"{100 * (1 - each.share):.0f} %"
        figures = f"{float(f'{value:.3g}'):g} {unit}", f"{float(f'{limit:.4g}'):g} {unit}", margin
        alike.setdefault((*figures, corner or NOMINAL, round(100 * min(max(each.share, 0), 1))), []).append(what)
    return [(_named(names), *figures) for figures, names in alike.items()]


def _bounds(limits: Sequence[Constraint], everywhere: list[str], unit: str) -> dict[str, list[str]]:
    """Each limit on one response in words, and the places where it holds. They are named unless that is all."""
    places: dict[str, dict[str, None]] = {}
    for each in limits:
        own = everywhere if is_margin(each.name) else [each.name.partition("@")[2] or NOMINAL]
        places.setdefault(f"{each.operator} {format_quantity(float(each.bound), unit)}", {}).update(dict.fromkeys(own))
    return {
        text if len(own) == len(everywhere) else f"{text} at {join(own)}": list(own) for text, own in places.items()
    }


def _at_corners(run: circuits.Run, model: circuits.Model, limits: Sequence[Constraint]) -> list[list[str]]:
    """The head, and then a row for each response that the corners move. Only the limited ones, if there are any."""
    runs, limited = {NOMINAL: run, **run.corners}, {base_name(each.name) for each in limits}
    rows = [["", *runs, *["Limit", "Set by"] * bool(limits)]]
    for name in dict.fromkeys(name for each in runs.values() for name in each.responses):
        is_solved, found = name not in model.responses, {key: x.responses.get(name) for key, x in runs.items()}
        if len(set(found.values())) > 1 and (is_solved or not limited or name in limited):
            unit = model.parameter(name).unit if is_solved else model.responses[name].unit
            own = [each for each in limits if base_name(each.name) == name and not isinstance(each.bound, str)]
            known = {key: x for key, x in found.items() if x is not None}
            lacking = [key for key, x in runs.items() if name in lacking_in(x.warnings) and key not in known]
            bounds = _bounds(own, list(runs), unit)
            judged = ((text, [key for key in keys if key in known]) for text, keys in bounds.items())
            setters = dict.fromkeys(
                (max if text[0] == "<" else min)(keys, key=known.__getitem__) for text, keys in judged if keys
            )
            cells = {key: format_quantity(float(f"{x:.4g}"), unit) for key, x in known.items()}
            shown = [NO_VALUE if key in lacking else cells.get(key, "") for key in runs]
            set_by = [key for key in lacking if any(key in keys for keys in bounds.values())] or setters
            rows.append([name, *shown, *[", ".join(bounds), ", ".join(set_by)] * bool(limits)])
    return rows


def _losses(losses: Mapping[str, float]) -> list[tuple[str, str, float]]:
    """Equal ones of one kind of part are summed."""
    alike: dict[tuple[str, str], list[str]] = {}
    for name, watts in losses.items():
        alike.setdefault((name.split()[0], f"{watts:.3g}"), []).append(name)
    sums = {_named(names): sum(losses[name] for name in names) for names in alike.values()}
    least = NEGLIGIBLE * sum(sums.values())
    sums = {name: watts for name, watts in sorted(sums.items(), key=lambda each: -each[1]) if abs(watts) >= least}
    return _bars(sums, {name: f"{float(f'{watts:.3g}'):g} W" for name, watts in sums.items()})


def _result(value: float, unit: str) -> str:
    if unit == "h" and value >= NEVER:
        return "no wear"
    return quantity(1000 * value, "L") if unit == "m³" else quantity(value, unit)


def sheet_of(
    run: circuits.Run, model: circuits.Model, names: Iterable[str], limits: Sequence[Constraint] = ()
) -> dict[str, object]:
    """`names` are the parameters that the user set. The others are defaults, and so assumptions too."""
    review, declared = run.review(), (model.parameter(name).name for name in names)
    given = {name: run.parameters.get(name) for name in declared}
    years = {
        name: min(hours / HOURS_PER_YEAR, LONGEST_SHOWN) for name, hours in shortest_lived(run)[1].part_lives.items()
    }
    lives = {name: f"{'over ' * (each == LONGEST_SHOWN)}{each:.3g} years" for name, each in years.items()}
    costs = {f"{item.role}: {item.quantity} × {item.part}": item.quantity * item.unit_price for item in run.bill}
    heat = {}
    for name, bands in review.bands.items():
        texts = {
            each.label: f"{each.i_rms:.3g} A, {format_quantity(float(f'{each.watts:.3g}'), 'W')}" for each in bands
        }
        heat[name] = _bars({each.label: each.watts for each in bands}, texts)

    def setting(name: str, value: Any) -> str:
        return f"{name} = {quantity(getattr(value, 'name', value), model.parameter(name).unit)}"

    return {
        "status": "" if run.status == "ok" else f"This design is {run.status}: {run.reason}.",
        "settings": [setting(name, value) for name, value in given.items() if value is not None],
        "defaults": [setting(name, x) for name, x in run.parameters.items() if name not in given and x is not None],
        "responses": [
            (name, _result(x, model.responses[name].unit))
            for name, x in (dict.fromkeys(lacking_in(run.warnings), math.nan) | run.responses).items()
            if name in model.responses
        ],
        "ratings": _ratings(run),
        "corners": _at_corners(run, model, limits) if run.corners else [],
        "losses": _losses(review.losses),
        "costs": _bars(costs, {name: f"{price:.2f} USD" for name, price in costs.items()}),
        "heat": heat,
        "lives": _bars(years, lives),
        "life_limit": " ".join([*(text.partition(" B10")[0] for text in life_limit(run)), *range_lines(run)]),
        "assumptions": [*review.assumptions, *run.warnings],
    }
