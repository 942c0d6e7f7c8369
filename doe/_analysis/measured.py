"""Which columns of a table were measured, and not set.

No one sign decides it. A planned factor has a few levels that are used evenly, the star of a response-surface design,
or the even spread of a Latin hypercube, and it does not follow from the other factors. Each sign of a measurement
adds points and each sign of a plan takes some off. The points are a judgement; validation/factors.py counts the errors.
"""

import re
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

import pandas as pd

from doe.text import fold

from .outcomes import is_verdict
from .shapes import Column, follows, is_finer, is_nested, is_orthogonal

IN_DOUBT, LEFT_OUT = 2, 3  # points
MOST_FACTORS = 20  # that a column is compared with
AMONG_RESULTS, NAMED = "stands among the results", "is named like a result"
_MEASURED_NAME = re.compile(
    r"\b(t?amb(ient)?|room|humidity|rh|meas(ured)?|logged|readings?|results?|outcome|responses?|y"
    r"|pass(ed|es)?|fail(s|ed|ures?)?|ok|defects?|defective|rejects?|errors?|faults?|trip(s|ped)|survived"
    r"|crack(s|ed)|voids|yield|efficiency|overshoot|loss(es)?|score)\b"
)


class Given(NamedTuple):
    responses: Sequence[str]
    chosen: Collection[str]  # by the user, so they stay
    quantities: Collection[str]  # which are fitted as slopes, and may have a new value in every row


def _has_measured_name(name: str) -> bool:
    return bool(_MEASURED_NAME.search(re.sub(r"[\d_]", " ", fold(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)))))


def _shape(column: Column, plan: Sequence[Column], is_quantity: bool, is_askew: bool) -> dict[str, int]:
    """Points for the column's own values, beside those of the planned factors. `is_askew`: to an orthogonal plan."""
    count = len(column.counts)
    irregular = f"has {count} irregular values in {column.n} runs"
    is_star_design = sum(factor.is_star for factor in plan) > 1
    if column.is_spread and not column.is_even and (is_star_design or not is_quantity):
        return {irregular: 3}
    is_lone_star = is_askew and column.is_star and not column.is_even and all(len(f.counts) == 2 for f in plan)
    if column.is_planned and not is_lone_star:
        return {"is laid out as a factor": -2 if column.is_spread else -1}
    if column.is_scattered and is_quantity:  # a random sample's factors are scattered too
        return {irregular: 3 if is_star_design else int(bool(plan))}
    if column.is_scattered:
        return {irregular: 3 if column.is_varied or len(plan) > 1 else 2}
    if column.levels is None and count > 2:
        return {}
    return {irregular if count > 3 else "uses its values unevenly": bool(plan) + (len(plan) > 2)}


def _signs(column: Column, factors: Sequence[Column], is_aside: bool, is_quantity: bool) -> dict[str, int]:
    """Points for each sign that the column was measured, given the factors that were found before it."""
    factors = [factor for factor in factors if not is_finer(factor, column)]  # as a lot is than its supplier
    plan = [factor for factor in factors if factor.is_planned]
    is_exact = len(plan) > 1 and all(is_orthogonal(factor, plan[:i]) for i, factor in enumerate(plan))
    is_crossed = bool(plan) and is_orthogonal(column, plan)
    signs = _shape(column, plan, is_quantity, is_exact and not is_crossed)
    is_ordered = column.levels is not None or len(column.counts) == 2
    if is_crossed and not column.is_scattered:
        signs["is balanced against the factors"] = -2
    elif is_exact and is_ordered and not column.is_scattered and not column.is_spread:
        signs["is not balanced against the factors"] = 1
    if is_ordered and follows(column, plan if column.is_even or column.is_star else factors):
        parents = sum(not is_orthogonal(column, [factor]) for factor in plan) if is_exact else 1
        is_weak = (len(plan) < 2 and not column.is_scattered) or (parents == 1 and is_nested(column, factors))
        signs["follows from the factors"] = 1 if is_weak else 2
        if not is_weak:
            signs.pop("is laid out as a factor", None)
    if is_aside and is_ordered:
        signs[AMONG_RESULTS] = 2
    if _has_measured_name(column.name):
        signs[NAMED] = 2
    if (empty := len(column.codes) - column.n) > len(column.codes) / 5 or (empty and not column.is_planned):
        signs[f"is empty in {empty} of {len(column.codes)} runs"] = 2
    is_repeated = (column.counts > 1).sum() > len(column.counts) / 2 and not column.is_varied
    if is_repeated and not (empty or NAMED in signs) and len(plan) < 2 and not any(f.is_even for f in plan):
        signs["has no plan to be judged by"] = min(0, IN_DOUBT - sum(signs.values()))
    return signs


def _reasons(signs: dict[str, int]) -> str:
    *first, last = [words for words, points in signs.items() if points > 0][:3]
    return f"it {', '.join(first)}{' and ' if first else ''}{last}"


def _aside(columns: Sequence[Column], place: Mapping[str, int], response: int, quantities: Collection[str]) -> set[str]:
    """The columns on the far side of the responses from the factors, which mostly stand on the left."""
    left, right = [c for c in columns if place[c.name] < response], [c for c in columns if place[c.name] > response]

    def weight(side: Sequence[Column]) -> float:
        """How much the side looks like a design."""
        plan = [column for column in side if column.is_planned or (column.is_varied and column.name in quantities)]
        plan = plan[:MOST_FACTORS]
        free = [column for i, column in enumerate(plan) if not follows(column, plan[:i])]
        return sum(1 + column.is_spread + (i and is_orthogonal(column, free[:i])) for i, column in enumerate(free))

    possible = [column for column in left if not _has_measured_name(column.name)]
    possible = [column for column in possible if column.name in quantities or not column.is_varied]
    if weight(right) > weight(left) + bool(possible) + (len(possible) > 2):
        return {column.name for column in left}
    return {column.name for column in right} if possible or weight(left) else set()


def _judged(
    columns: Sequence[Column], place: Mapping[str, int], response: int, aside: set[str], given: Given
) -> dict[str, dict[str, int]]:
    """Each column's signs. The likeliest factors are taken first, and the rest are judged by them."""

    def distrust(column: Column) -> tuple[int, ...]:
        name = column.name
        is_reading = len(column.counts) > max(4, 0.6 * column.n) and not column.is_even and name not in given.quantities
        is_named, distance = _has_measured_name(name) and not column.is_planned, abs(place[name] - response)
        return name not in given.chosen, is_reading, name in aside, is_named, not column.is_planned, -distance

    def is_among_factors(column: Column) -> bool:
        """Whether planned columns part it from the response, more than could have passed for planned by chance."""
        ends = sorted((place[column.name], response))
        between = sum(ends[0] < place[each.name] < ends[1] for each in plan)
        is_plain = not (column.name in aside or _has_measured_name(column.name) or column.n < len(column.codes))
        is_reading = column.is_varied and column.name not in given.quantities
        return is_plain and not is_reading and between > (len(plan) - between - column.is_planned > 1)

    plan = [column for column in columns if column.is_planned and column.name not in aside]
    factors, found = list[Column](), dict[str, dict[str, int]]()
    for column in sorted(columns, key=distrust):
        name, signs = column.name, {}
        if factors and name not in given.chosen:
            signs = _signs(column, factors[:MOST_FACTORS], name in aside, name in given.quantities)
            signs |= {"stands among the factors": -2} if is_among_factors(column) else {}
        found[name] = signs
        factors += [column] * (sum(signs.values()) < LEFT_OUT)
    return found


def _beside(left_out: Collection[str], kept: Collection[str], place: Mapping[str, int], response: int) -> set[str]:
    """The columns between the response and a measured one, if that has most of the factors on its other side."""
    spans = (sorted((place[name], response)) for name in left_out)
    groups = ({name for name in kept if low < place[name] < high} for low, high in spans)
    return {name for group in groups if 2 * len(group) < len(kept) for name in group}


def without_measured(data: pd.DataFrame, names: Sequence[str], given: Given, warnings: list[str]) -> list[str]:
    """The names, less those that were measured."""
    place = {name: i for i, name in enumerate(data.columns)}
    response = min(place[name] for name in given.responses if name in place)
    columns = [column for name in names if len((column := Column.of(data[name])).counts) > 1]
    verdicts = [column.name for column in columns if column.name not in given.chosen and is_verdict(data[column.name])]
    left_out = dict.fromkeys(verdicts if len(verdicts) < len(columns) else (), "it holds verdicts")
    columns = [column for column in columns if column.name not in left_out]
    aside = _aside(columns, place, response, given.quantities)
    found = _judged(columns, place, response, aside, given)
    kept = [name for name, signs in found.items() if sum(signs.values()) < LEFT_OUT]
    if more := _beside([*left_out, *found.keys() - kept], kept, place, response) - aside:
        found = _judged(columns, place, response, aside | more, given)
    for name, signs in found.items():
        if sum(signs.values()) >= LEFT_OUT:
            left_out[name] = _reasons(signs)
        elif sum(signs.values()) >= IN_DOUBT - (AMONG_RESULTS in signs or NAMED in signs):
            warnings.append(
                f"{name} is taken as a factor, but {_reasons(signs)}. If it was measured and not set, "
                "the effects are wrong: name the factors with --factors."
            )
    if left_out:
        listed = "; ".join(f"{name} ({left_out[name]})" for name in names if name in left_out)
        warnings.append(f"Taken as measured, and not as factors: {listed}. To choose the factors, use --factors.")
    return [name for name in names if name not in left_out]
