"""One design on one page, for a design review."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import circuits
from circuits import format_quantity

from .wording import quantity

HOURS_PER_YEAR, LONGEST_SHOWN = 8760, 100


def _bars(values: Mapping[str, float], texts: Mapping[str, str]) -> list[tuple[str, str, float]]:
    """Each name, its text, and its bar in percent of the longest."""
    most = max(values.values(), default=0) or 1
    return [(name, texts[name], round(100 * max(value, 0) / most, 1)) for name, value in values.items()]


def _named(alike: Sequence[str]) -> str:
    return alike[0] if len(alike) == 1 else f"{alike[0]}, and {len(alike) - 1} alike"


def _ratings(ratings: Iterable[tuple[str, float, float, str]]) -> list[tuple[str, str, str, str, int]]:
    """The tightest first, and equal ones as one. A temperature's margin is in kelvin."""
    alike: dict[tuple[str, str, str, int], list[str]] = {}
    for what, value, limit, unit in {each[0]: each for each in ratings}.values():
        used = value / limit if limit > 0 else 1.0
        margin = f"{limit - value:.0f} K" if unit == "°C" else f"{100 * (1 - used):.0f} %"
        figures = f"{float(f'{value:.3g}'):g} {unit}", f"{limit:.4g} {unit}", margin, round(100 * min(max(used, 0), 1))
        alike.setdefault(figures, []).append(what.removeprefix("the ").replace(" (against V_R)", ""))
    return sorted(((_named(names), *figures) for figures, names in alike.items()), key=lambda row: -row[-1])


def _losses(losses: Mapping[str, float]) -> list[tuple[str, str, float]]:
    """Equal ones of one kind of part are summed."""
    alike: dict[tuple[str, str], list[str]] = {}
    for name, watts in losses.items():
        alike.setdefault((name.split()[0], f"{watts:.3g}"), []).append(name)
    sums = {_named(names): sum(losses[name] for name in names) for names in alike.values()}
    sums = dict(sorted(sums.items(), key=lambda each: -each[1]))
    return _bars(sums, {name: f"{float(f'{watts:.3g}'):g} W" for name, watts in sums.items()})


def sheet_of(run: circuits.Run, model: circuits.Model, names: Iterable[str]) -> dict[str, object]:
    """`names` are the parameters that the user set. The others are defaults, and so assumptions too."""
    review, declared = run.review(), (model.parameter(name).name for name in names)
    given = {name: run.parameters.get(name) for name in declared}
    years = {name: min(hours / HOURS_PER_YEAR, LONGEST_SHOWN) for name, hours in run.part_lives.items()}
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
            (name, quantity(x, model.responses[name].unit))
            for name, x in run.responses.items()
            if name in model.responses
        ],
        "ratings": _ratings(review.ratings),
        "losses": _losses(review.losses),
        "costs": _bars(costs, {name: f"{price:.2f} USD" for name, price in costs.items()}),
        "heat": heat,
        "lives": _bars(years, lives),
        "life_limit": run.life_limit.partition(" B10")[0],
        "assumptions": [*review.assumptions, *run.warnings],
    }
