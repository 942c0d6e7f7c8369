"""Choose one of the feasible designs, and gather the model's warnings."""

import pandas as pd

import optimize
from circuits import format_quantity
from doe.text import suggest
from optimize.advice import end_of
from studies._engine.runner import Runner
from studies._spec.columns import base_name
from studies._spec.study import Spec

from .measured import about_choice, unfitted
from .results import Results

MOST_WARNINGS = 20
FAILS_IN_MARGINS = (
    "Do not build the chosen design as it is: it is not ok in some scenarios of its margins. Make such a condition "
    'one of the [corners], so that parts are sized for it, or add the constraint "margin_pass >= 1".'
)
ABOUT_LIFE = "life is past the"  # from a warning that is of no use where the search is not for `life`


def _range_ends(study: Spec, chosen: pd.Series) -> list[str]:
    """A warning for each factor whose range, not the physics, stopped the search."""
    warnings = []
    for factor in study.search_factors:
        end, allowed = end_of(factor, chosen[factor.name]), study.model and study.model.parameter(factor.name)
        if end is not None and not (allowed and end in (allowed.low, allowed.high)):
            side = "low" if end == min(factor.levels or [factor.low]) else "high"
            value = format_quantity(end, study.units.get(factor.name, ""))
            warnings.append(
                f"The chosen design lies on the {side} end of the range of {factor.name}, {value}. "
                "A better one may lie beyond it: widen the range."
            )
    return warnings


def _pick(study: Spec, earlier: Results) -> Results:
    goal, front = study.goal, earlier.front
    if not (goal and earlier.search):
        return earlier.adding()
    if earlier.search.obstacle:
        return earlier.adding(no_choice=f"No design is feasible: {earlier.search.obstacle}.")
    if study.measured and (why := unfitted(study, study.measured)):
        return earlier.adding(no_choice=why)
    for name in goal.choice_names:
        if name not in front:
            raise ValueError(f"{study.source}: [optimize] choose: {suggest('response', name, front.columns)}")
        if front[name].dtype.kind not in "fib":
            raise ValueError(f"{study.source}: [optimize] choose: {name} is no number. To hold it, set it in [fixed].")
    lowest, highest = ([name for name, sign in goal.choice_signs.items() if sign == wanted] for wanted in (1, -1))
    rows = contenders if len(contenders := earlier.contenders) else earlier.candidates  # to learn what is in the way
    try:
        chosen = optimize.choose(rows, lowest, highest, weights=goal.table.choose.weights, where=goal.conditions)
    except ValueError as error:
        return earlier.adding(no_choice=f"No feasible design can be chosen: {str(error).partition(': ')[2]}")
    front = front if chosen.name in front.index else pd.concat([front, rows.loc[[chosen.name]]])
    warnings = about_choice(study, study.measured, chosen, front) if study.measured else _range_ends(study, chosen)
    warnings += [FAILS_IN_MARGINS] * bool(chosen.get("margin_reason"))
    return earlier.adding(warnings=warnings, chosen=chosen)


def choose(study: Spec, runner: Runner, earlier: Results) -> Results:
    found = _pick(study, earlier)
    if point := found.example_point:
        found = found.adding(example=runner.whole_run(point))
    own = found.example.warnings if found.chosen is not None and found.example else []
    goal, counts = study.goal, runner.warnings.items()
    if goal and "life" not in map(base_name, [*goal.names, *goal.choice_names]):
        counts = {text: runs for text, runs in counts if ABOUT_LIFE not in text}.items()
    ranked = sorted(counts, key=lambda each: (each[0] not in runner.lacking, each[0] not in own, each))
    warnings = [
        f"{text} ({runs:,} of the runs{', the chosen design among them' if text in own else ''})"
        for text, runs in ranked[:MOST_WARNINGS]
    ]
    tables = {"bom": found.bill, "confirmation": found.confirmation}
    return found.adding({name: table for name, table in tables.items() if table is not None}, warnings)
