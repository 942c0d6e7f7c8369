"""The trials, as the report's script takes them: by column, packed to stay small."""

import base64
import json
import math
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from circuits import format_quantity
from doe.text import plain
from optimize import Constraint, Search
from studies._spec.columns import PASS, base_name, margin_columns
from studies._spec.goal import Goal, names_in
from studies._spec.study import Spec
from studies._stages.results import Results

MOST_TRIALS, MOST_EXACT = 50_000, 10_000  # past the second, the numbers that pin the parts keep five digits
SHARES = ("thd", "thd_line", "thd_out", "torque_ripple", "efficiency", PASS)


def _about(column: str) -> str:
    return column.removeprefix("highest ").removeprefix("lowest ")


def shown_unit(name: str, values: ArrayLike, study: Spec) -> tuple[str, float]:
    """The unit that a person would give these values in, and its size in base units."""
    name = _about(name)
    unit, sizes = study.units.get(name) or "", np.abs(np.asarray(values, float))
    usual = float(np.median(sizes[sizes > 0])) if (sizes > 0).any() else 1.0
    if unit == "h" and usual >= 4380:
        return "years", 8760.0
    if unit == "m³":
        return "L", 1e-3
    if name == PASS or (study.model and not unit and base_name(name) in SHARES):
        return "%", 0.01
    if unit in ("Hz", "F", "H", "Ω", "W", "s") and 1e-12 <= usual < 1e11:
        scale = 1000.0 ** math.floor(math.log10(usual) / 3)
        return format_quantity(scale, unit).split()[-1], scale
    return unit, 1.0


def _exactly(value: object) -> str:
    return repr(value).removesuffix(".0") if isinstance(value, float) else str(value)


def command_of(study: Spec) -> list[str] | None:
    """The `simulate` command up to the factors and pins, from the study's folder. A user's function has none."""
    if not study.model:
        return None
    words = ["ripplelife", "simulate", str(study.file.model).strip()]
    for folder in study.file.search_path:
        words += ["--search-path", folder]
    for kind, path in study.file.catalogues.items():
        words += ["--catalogue", f"{kind}={path}"]
    for name, value in study.settings.fixed.items():
        words += ["--set", f"{name}={_exactly(value)}"] * (value is not None)
    for loop in study.operation.loops:
        keys = {key: getattr(loop, key) for key in ("hold", "at", "low", "high", "gentle")}
        pairs = [f"{key}={_exactly(value)}" for key, value in keys.items() if value is not None]
        words += ["--regulate", ",".join([loop.parameter, *pairs])]
    return words


class _Packer:
    """Each array's first bytes stand together, then its second ones, which is what makes them compress."""

    def __init__(self) -> None:
        self._parts: list[bytes] = []

    def add(self, values: ArrayLike, exact: bool = False) -> dict[str, int]:
        """Unless `exact`, five digits are kept."""
        array = np.ascontiguousarray(values, "<f8")
        with np.errstate(over="ignore"):
            single = array.astype("<f4")
        if not exact and (np.isfinite(single) == np.isfinite(array)).all() and (single[array != 0] != 0).all():
            array = ((single.view("<u4") + 0x20) & 0xFFFFFFC0).view("<f4")
        place = {"start": sum(map(len, self._parts)), "bytes": array.itemsize}
        self._parts.append(array.view(np.uint8).reshape(-1, array.itemsize).T.tobytes())
        return place

    def packed(self, head: Mapping[str, object]) -> str:
        """The head's JSON, a zero, and the arrays."""
        raw = json.dumps(head, allow_nan=False, separators=(",", ":")).encode() + b"\0" + b"".join(self._parts)
        return base64.b64encode(zlib.compress(raw, 4)).decode()


def _columns(trials: pd.DataFrame, study: Spec, goal: Goal, packer: _Packer) -> list[dict[str, object]]:
    columns = []
    for name in dict.fromkeys([*study.names, *goal.signs, *trials]):
        values, column = trials[name], {"name": name, "factor": name in study.names}
        if values.dtype.kind in "fi":
            unit, scale = shown_unit(name, values.dropna(), study)
            exact = name in (*study.names, *goal.signs, *goal.choice_signs)
            column |= {
                "unit": unit,
                "scale": scale,
                "base": study.units.get(_about(name), ""),
                **packer.add(values, exact),
            }
            columns += [column] * bool(values.notna().any())
        elif name in study.names:
            codes, levels = pd.factorize(values, sort=values.map(type).nunique() == 1)
            columns.append(column | {"levels": [str(level) for level in levels], **packer.add(codes)})
    return columns


def _bills(bills: Sequence[Sequence[tuple[str, str, int, float]]], packer: _Packer) -> list[dict[str, object]]:
    """For each role, its part, quantity and price in each trial."""
    by_role: dict[tuple[str, int], dict[int, Any]] = {}
    for row, bill in enumerate(bills):
        for role, *item in bill:
            repeat = 0
            while row in by_role.setdefault((role, repeat), {}):
                repeat += 1
            by_role[role, repeat][row] = item
    lines: list[dict[str, object]] = []
    for (role, _), items in by_role.items():
        parts, quantities, prices = zip(*(items.get(row, ("", 0, 0.0)) for row in range(len(bills))), strict=True)
        codes, names = pd.factorize(np.array(parts, object))
        numbers = {"part": packer.add(codes), "quantity": packer.add(quantities), "price": packer.add(prices)}
        lines.append({"role": role, "parts": list(names), **numbers})
    return lines


def _pins(pins: Sequence[Mapping[str, object]], packer: _Packer) -> list[dict[str, object]]:
    """A column for each, which is NaN in a trial that lacks it."""
    columns: list[dict[str, object]] = []
    for name, values in pd.DataFrame(pins, range(len(pins))).items():
        if values.dtype.kind in "fi":
            columns.append({"name": name, **packer.add(values, exact=len(pins) <= MOST_EXACT)})
        else:
            codes, levels = pd.factorize(values)
            columns.append({"name": name, "levels": list(levels), **packer.add(np.where(codes < 0, np.nan, codes))})
    return columns


def _over_corners(trials: pd.DataFrame, goal: Goal) -> tuple[pd.DataFrame, list[Constraint]]:
    """A limit that holds at every corner becomes one on a column of its own. Other corners' columns are left out."""
    limits, worst = [], {}
    for own in goal.written.values():
        first, is_ceiling = own[0], own[0].operator[0] == "<"
        if first not in goal.limits:
            continue
        if own[1:] and not trials[names_in(own)].eq(trials[first.name], axis=0).all(axis=None):
            first = replace(first, name=f"{'highest' if is_ceiling else 'lowest'} {first.name}")
            worst[first.name] = trials[names_in(own)].agg("max" if is_ceiling else "min", axis=1, skipna=False)
        limits.append(first)
    kept = {*goal.signs, *goal.choice_signs, *names_in(limits)}
    return trials[[name for name in trials if "@" not in name or name in kept]].assign(**worst), limits


def _packed(trials: pd.DataFrame, result: Results, goal: Goal) -> str:
    packer, study = _Packer(), result.study
    trials, limits = _over_corners(trials, goal)
    bills, pins = zip(*(result.bills.get(label, ((), {})) for label in trials.index), strict=True)
    head = {
        "size": len(trials),
        "trial": packer.add(trials.index, exact=True),
        "columns": _columns(trials, study, goal, packer),
        "bill": _bills(bills, packer),
        "pinned": _pins(pins, packer),
        "objectives": list(goal.signs.items()),
        "choice": list(goal.choice_signs.items()),
        "weights": goal.table.choose.weights and list(goal.table.choose.weights.items()),
        "requirements": [[each.name, each.operator, each.bound] for each in limits],
        "chosen": None if result.chosen is None else trials.index.get_loc(result.chosen.name),
        "command": command_of(study),
        "measured": bool(study.measured),
    }
    return packer.packed(plain(head))


def explorer_of(result: Results, search: Search, goal: Goal, most_bytes: int) -> dict[str, str | int] | None:
    """Every trial that ran, so that the reader can also relax a limit. Too many are thinned, the front's last."""
    trials = result.with_margins(search.trials[search.trials["status"] == "ok"])
    trials = trials.drop(columns=["status", "reason"], errors="ignore")
    by_margins = margin_columns(margins.responses) if (margins := result.study.margins) else []
    if result.study.operation.corners:
        wanted = {*goal.names, *goal.choice_names, *by_margins}
        trials = trials[[name for name in trials if not name.endswith("_worst") or name in wanted]]
    for each in (*goal.constraints, *goal.conditions):
        if isinstance(each.bound, str) and set(each.names) <= set(trials):
            trials = trials[each.holds(trials)]
    if trials.empty:
        return None
    ran, most = len(trials), MOST_TRIALS
    best = search.front.index.union(result.contenders.index) if result.chosen is not None else search.front.index
    priority = 1 - trials.index.isin(search.feasible.index) - trials.index.isin(best) * 1
    priority -= trials.index == getattr(result.chosen, "name", None)
    order = np.lexsort((np.random.default_rng(0).random(ran), priority))
    while len(data := _packed(trials.iloc[np.sort(order[:most])], result, goal)) > most_bytes and most > 1:
        most = max(int(0.95 * min(most, ran) * most_bytes / len(data)), 1)
    return {"data": data, "shown": min(most, ran), "ran": ran}
