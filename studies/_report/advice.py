"""How far to trust a search's choice, and what moving from it would cost, in plain words."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import pandas as pd

from optimize import Constraint, Search
from optimize.advice import holding, nearest_miss, step_up
from studies._spec.columns import PASS, base_name, margin_columns
from studies._spec.goal import Goal, names_in
from studies._spec.schema import Choice
from studies._spec.study import Spec
from studies._stages.results import Results

from .wording import join, quantity, values

A_LITTLE_MORE = 0.1
AT_MOST_ONE = {"efficiency": "loss", "power_factor": "shortfall in power_factor"}  # and what they lack of it


def _limit(constraint: Constraint, units: Mapping[str, str]) -> str:
    bound = constraint.bound
    shown = bound if isinstance(bound, str) else quantity(bound, units.get(constraint.name))
    name, _, corner = constraint.name.partition("@")
    return f"{name} {constraint.operator} {shown}" + f" at {corner}" * bool(corner)


def _tightest(limits: Sequence[Constraint], goal: Goal, row: pd.Series) -> list[Constraint]:
    """Of those that are one constraint at several corners, that at the hardest."""
    alike = [[each for each in own if each in limits] for own in goal.written.values()]
    return [max(own, key=lambda each: each.excess(row)) for own in alike if own]


def _missed_in_margins(study: Spec, goal: Goal, row: pd.Series) -> list[Constraint]:
    """The limits that some scenario breaks, each as one on NAME_worst."""
    bare = [each for each in goal.limits if base_name(each.name) == each.name and PASS in row]
    known = [each for each in bare if (study.senses.get(each.name, 1) > 0) == (each.operator[0] == "<")]
    worst = [replace(each, name=f"{each.name}_worst") for each in known]
    return [each for each in worst if pd.notna(row.get(each.name)) and not each.holds(row)]


def under_tolerances(result: Results, goal: Goal, row: pd.Series) -> list[str]:
    if PASS not in row:
        return []
    units, missed = result.study.units, _missed_in_margins(result.study, goal, row)
    figures = margin_columns([name for name in map(base_name, goal.signs) if name != "cost"], ("p10", "worst"))
    detail = f", with {values(row, known, units)}" if (known := [name for name in figures if name in row]) else ""
    words = f"Under the tolerances it passes {100 * row[PASS]:.0f} % of the scenarios{detail}."
    if missed:
        facts = (f"{values(row, [x.name], units)} against {quantity(x.bound, units.get(x.name))}" for x in missed)
        words += f" It has {join(facts)}."
    words += f" In one scenario, {row['margin_reason']}." if row.get("margin_reason") else ""
    if row[PASS] < 1 and (passing := int((result.front[PASS] == 1).sum())):
        words += f' Of the front, {passing} pass them all: to choose among those, add "{PASS} >= 1" to `where`.'
    return [words]


def what_holds(result: Results, search: Search, goal: Goal, row: pd.Series) -> list[str]:
    units = result.study.units
    constraints, conditions = (_tightest(each, goal, row) for each in (goal.constraints, goal.conditions))
    found = holding(search.trials, row, goal.signs, constraints)
    found += holding(result.candidates, row, goal.choice_signs, conditions)
    if set(goal.choice_names) <= set(search.trials) - set(result.awaited):
        found += holding(search.trials, row, goal.choice_signs, [*constraints, *conditions])
    held = [each for each in dict.fromkeys([*constraints, *conditions]) if each in found]
    tight = {base_name(each.name) for each in (*held, *_missed_in_margins(result.study, goal, row))}
    slack = [own[0] for own in goal.written.values() if base_name(own[0].name) not in tight]
    if not held:
        return ["No constraint holds the design there: each has room."] if slack and row.get(PASS, 1) == 1 else []
    room = f" There is room in {join(dict.fromkeys(each.name for each in slack))}." if slack else ""
    return [f"The design is held there by {join(_limit(each, units) for each in held)}.{room}"]


def price_of_more(result: Results, search: Search, goal: Goal, row: pd.Series) -> list[str]:
    """Of the first thing to maximize, or else of a life that is asked for. The rest of `where` stays in force."""
    units = result.study.units
    lives = [each.name for each in search.constraints if each.operator[0] == ">" and units.get(each.name) == "h"]
    gain, price = next(iter([*search.maximize, *lives]), None), next(iter(search.minimize), None)
    if gain is None or price is None:
        return []
    price = "cost" if "cost" in search.minimize else price
    is_share = base_name(gain) in AT_MOST_ONE and 0 < float(row[gain]) < 1
    step = A_LITTLE_MORE * ((1 - row[gain]) / row[gain] if is_share else 1)
    more = f"{100 * A_LITTLE_MORE:.0f} % " + (f"less {AT_MOST_ONE[base_name(gain)]}" if is_share else f"more {gain}")
    rows = result.candidates
    if (most := rows[gain].max()) <= row[gain]:
        return [f"No feasible trial has more {gain}."]
    for condition in goal.conditions:
        rows = rows if condition.name in (gain, price) else rows[condition.holds(rows)]
    if (better := step_up(rows, row, gain, price, step)) is None:
        return []
    extra = better[price] - row[price]
    share = f" ({100 * extra / row[price]:+.1f} %)" if row[price] > 0 else ""
    change = f"{'adds' if extra >= 0 else 'saves'} {quantity(abs(extra), units.get(price))}{share}"
    offer = f"{quantity(better[gain], units.get(gain))}, {change} {'to' if extra >= 0 else 'of'} the {price}"
    if better[gain] < row[gain] + step * abs(row[gain]):
        among = "feasible trial" if better[gain] == most else "trial that is known to meet `where`"
        return [f"The most {gain} of any {among}, {offer}."]
    return [f"At least {more}, {f'with {gain} = ' * is_share}{offer}."]


def no_knee(search: Search, choice: Choice) -> list[str]:
    if search.has_knee or len(search.front) < 3:
        return []
    by_default = not (choice.minimize or choice.maximize or choice.weights)
    remedy = " Say in `choose` what you need: the middle of such a front is arbitrary." if by_default else ""
    return [f"The front has no real knee: no design on it is a much better trade than its ends.{remedy}"]


def off_the_front(search: Search, row: pd.Series) -> list[str]:
    if row.name in search.front.index:
        return []
    remedy = " Put that among the objectives or constraints, and the search may find a better design."
    return [f"It lies off the front, which does not heed what `choose` asks for.{remedy * (not search.exhaustive)}"]


def nearest(result: Results, search: Search, goal: Goal) -> list[str]:
    """Where no design can be chosen, the one that comes closest."""
    units, trials = result.study.units, search.trials[search.trials["status"] == "ok"]
    rows, limits = (result.candidates, goal.conditions) if len(search.front) else (trials, goal.constraints)
    known = rows.dropna(subset=names_in(limits))
    row = None if known.empty else nearest_miss(known, limits)
    if row is None or not (missed := [each for each in limits if not each.holds(row)]):
        return []
    missed = _tightest(missed, goal, row)
    facts = [f"{values(row, [each.name], units)} against {_limit(each, units)}" for each in missed]
    others = [name for name in goal.signs if name not in names_in(missed)]
    gives = f" It gives {values(row, others, units)}." if others else ""
    return [f"The nearest miss is {values(row, result.study.names, units)}, with {join(facts)}.{gives}"]
