"""A study's answer, in plain words."""

import pandas as pd

import doe
import optimize
from studies._spec.columns import base_name, is_margin
from studies._spec.goal import Goal
from studies._spec.inputs import headline
from studies._spec.study import Spec
from studies._stages.results import Results

from . import advice, corners, measured
from .lives import range_lines
from .wording import join, quantity, values

MATTERS = 5.0  # percent of the variation
# A factor's name may say what it is for, where its number says what is measured: a larger "heatsink" cools less.
QUANTITIES = {"K/W": "thermal resistance", "Ω": "resistance", "F": "capacitance", "H": "inductance"}


def _direction(low: float | str, high: float | str, unit: str | None) -> str:
    """The change in a factor that its effect is for."""
    if isinstance(high, str | bool):
        return str(high)
    what = f" in {QUANTITIES[unit]}" if unit in QUANTITIES else ""
    return f"a rise{what} from {quantity(low, unit)} to {quantity(high, unit)}"


def _ranking(analysis: doe.Anova, study: Spec) -> str:
    # A sample stops just short of a range's ends.
    ranges = {
        f.name: (f.low, f.high)
        for f in study.design_factors
        if not f.levels and study.planned and study.planned.sampled
    }
    table = analysis.table.sort_values("contribution", ascending=False, kind="stable")
    large, factors = table[table["contribution"] >= MATTERS].head(6), analysis.factors | ranges
    if large.empty:
        return f"No term explains {MATTERS:g} % of the variation in {analysis.label}."

    def term(row: pd.Series) -> str:
        if row.term not in factors or pd.isna(row.effect):
            return f"{row.term} ({row.contribution:.0f} %)"
        low, high = factors[row.term]
        more = _direction(low, high, study.units.get(row.term))
        return f"{row.term} ({row.contribution:.0f} %; {more} {'raises' if row.effect > 0 else 'lowers'} it)"

    words = f"The variation in {analysis.label} comes from {join(term(row) for _, row in large.iterrows())}."
    involved = {name for term in large["term"] for name in analysis.terms[term]}
    if small := [name for name in analysis.factors if name not in (*involved, "block")]:
        words += (
            f" {join(small[:8])}{' and others' if len(small) > 8 else ''} "
            f"{'matters' if len(small) == 1 else 'matter'} less."
        )
    if analysis.r_squared < 0.8:
        words += f" The fitted terms leave {100 * (1 - analysis.r_squared):.0f} % unexplained."
    return words


def _sobol(response: str, indices: pd.DataFrame) -> str:
    ranked = indices.sort_values("ST", ascending=False, kind="stable")
    shares = join(f"{row.factor} ({100 * row.ST:.0f} %)" for row in ranked.head(6).itertuples())
    words = f"Over the whole ranges, and with interactions, the variance of {response} comes from {shares}."
    if "design" in indices and indices["design"].notna().any():
        worst = indices.loc[(indices["design"] - indices["S1"]).abs().idxmax()]
        if abs(worst["design"] - worst["S1"]) > 0.05:
            words += (
                f" The design misjudges {worst['factor']} most: {100 * worst['design']:.0f} %, "
                f"where its own share is {100 * worst['S1']:.0f} %."
            )
    return words


def _parts(result: Results) -> list[str]:
    """What to order, and which corner asks the most of it."""
    if not (run := result.example) or not run.bill:
        return []
    items = "; ".join(f"{item.role}: {item.quantity} × {item.part}" for item in run.bill)
    return [f"Its parts are {items}.", *corners.set_by_corners(run)]


def _life(result: Results) -> list[str]:
    if not (run := result.example):
        return []
    lines, known = [*corners.life_limit(run), *range_lines(run)], run.responses
    if {"B10", "service_life"} <= known.keys():
        B10, service = (quantity(known[name], "h") for name in ("B10", "service_life"))
        lines.append(
            f"{'At the nominal point, ' * bool(run.corners)}B10 = {B10} is by the paper's method, from a random spread "
            f"of cans that stay as new. service_life = {service}, and those of the parts alone, are by the laws of all "
            "our models, with ageing and life_cap."
        )
    return lines


def _build(row: pd.Series, study: Spec) -> str:
    """The factors, and the filter that they make."""
    made = [name for name in ("L", "C") if study.model and name in study.model.responses and name not in study.names]
    return values(row, study.names, study.units) + (f", which makes {values(row, made, study.units)}" if made else "")


def _at_worst(row: pd.Series, study: Spec, goal: Goal) -> list[str]:
    """Each objective and limited response at the corner that is hardest on it."""
    wanted = list(goal.signs.items())
    wanted += [(each.name, 1 if each.operator[0] == "<" else -1) for each in goal.written]
    facts = []
    for name, sign in dict.fromkeys((base_name(name), sign) for name, sign in wanted):
        known = {each: sign * row[each] for each in study.operation.everywhere(name) if each in row}
        if len(set(known.values())) > 1:
            column = max(known, key=lambda each: (pd.isna(known[each]), known[each]))
            place = column.partition("@")[2] or "the nominal point"
            limited = [each.name for each in goal.limits if base_name(each.name) == name]
            is_free = bool(limited) and column not in limited and not any(map(is_margin, limited))
            fact = f"{name} = {quantity(row[column], study.units.get(name))} at {place}"
            facts.append(fact + " (where it has no limit)" * is_free)
    return [f"Over its corners, the worst is {join(facts)}."] if facts else []


def _why(result: Results, search: optimize.Search, goal: Goal) -> str:
    choice, front = goal.table.choose, result.front
    extremes = [*(f"lowest {name}" for name in choice.minimize), *(f"highest {name}" for name in choice.maximize)]
    if not result.contenders.index.isin(front.index).all():
        best = [f"{'lowest' if sign > 0 else 'highest'} {name}" for name, sign in goal.choice_signs.items()]
        how = f"has the {best[0]} of" if len(best) == 1 else f"is the best compromise of the {join(best)} among"
        how = "is the best by your weights of" if choice.weights else how
        return f"It {how} all feasible trials" + (f" that have {join(choice.where)}" if choice.where else "")
    if len(front) == 1:
        return "No other feasible design is as good"
    if extremes:
        how = f"has the {join(extremes)} of"
    else:
        how = "is the knee of" if search.has_knee else "is a compromise among"
        how = "is the best by your weights of" if choice.weights else how
    if not choice.where:
        return f"It {how} the {len(front)} designs on the front"
    left = sum(all(each.holds(row) for each in goal.conditions) for row in front.to_dict("records"))
    return f"Of the {len(front)} designs on the front, {left} have {join(choice.where)}. It {how} those"


def _convergence(search: optimize.Search) -> str:
    progress, count = search.progress, len(search.trials)
    if search.exhaustive:
        return f"All {count:,} possible designs were run."
    gain = 1 - progress["hypervolume"][progress["trials"] >= 0.75 * count].iloc[0]
    verdict = "so the search has settled" if gain < 0.005 else "so more trials may find better designs"
    return f"The last quarter of {count:,} trials added {100 * gain:.2f} % to the hypervolume, {verdict}."


def _decision(result: Results) -> list[str]:
    search, goal, units = result.search, result.study.goal, result.study.units
    if not (search and goal):
        return []
    if result.chosen is None:
        return [result.no_choice, *advice.nearest(result, search, goal)]
    row, choice, objectives = result.chosen, goal.table.choose, [*search.maximize, *search.minimize]
    study, limited = result.study, [own[0].name for own in goal.written.values() if own[0] in goal.constraints]
    shown = [*objectives, *study.operation.regulated, *(name for name in limited if name not in study.names)]
    shown = list(map(study.response_in, shown))
    nominal = [name for name in shown if study.operation.corners and base_name(name) == name]
    gives = [values(row, others, units)] if (others := [name for name in shown if name not in nominal]) else []
    gives += [f"{values(row, nominal, units)} at the nominal point"] if nominal else []
    do, expect = ("Set", "The fits predict") if study.measured else ("Build", "It gives")
    lines = [f"{do} {_build(row, study)}. {expect} {', and '.join(gives)}. {_why(result, search, goal)}."]
    if study.measured:
        lines += measured.confirmation_lines(result, study.measured, goal)
    lines += [*_at_worst(row, study, goal), *_parts(result)]
    lines += advice.under_tolerances(result, goal, row)
    lines += [*_life(result), *advice.what_holds(result, search, goal, row)]
    lines += [*advice.price_of_more(result, search, goal, row), *advice.no_knee(search, choice)]
    lines += advice.off_the_front(search, row)
    return lines if study.measured else [*lines, _convergence(search)]


def answer(result: Results) -> list[str]:
    lines = [_ranking(analysis, result.study) for analysis in result.anova.values()]
    lines += [_sobol(response, indices) for response, indices in result.sensitivity.items()]
    lines += [surface.describe() for surface in result.surfaces.values()]
    lines += [measured.fit_line(fit, result.study.units.get(name)) for name, fit in result.fits.items()]
    if result.study.measured and result.chosen is None:
        lines += measured.last_run(result, result.study.measured)
    good = result.runs[result.runs["status"] == "ok"]
    known = headline(result.study.model) if result.study.model else good
    if (
        not (result.search or result.study.measured)
        and len(good)
        and (name := next((name for name in ("life", "mtbf") if name in known), None))
    ):
        name = result.study.at_worst(name)
        best, units = good.loc[good[name].idxmax()], result.study.units
        lines.append(
            f"Of these runs, build {_build(best, result.study)}: "
            f"it has the highest {name}, {quantity(best[name], units.get(name))}."
        )
        lines += [*_parts(result), *_life(result)]
    return [*lines, *_decision(result)] or [f"{len(good):,} of {len(result.runs):,} runs are ok."]


def notes(analysis: doe.Anova) -> list[str]:
    """What goes under an ANOVA table."""
    if analysis.family != "normal":
        return analysis.notes
    predicted = analysis.predicted_r_squared
    lines = [f"R² = {analysis.r_squared:.4f}" + ("" if predicted is None else f", predicted R² = {predicted:.4f}")]
    if len(analysis.coefficients) <= 30:
        lines.append(f"With each factor from -1 (low) to 1 (high): {analysis.equation}")
    named = [
        f"{name} from {x[0]} to {x[1]}"
        for name, x in analysis.factors.items()
        if isinstance(x[0], str) and name in analysis.coefficients
    ]
    if named:
        lines.append(f"Effects are for {join(named)}")
    if (whole := analysis.whole_plot) and whole["df"]:
        lines.append(
            f"Split plot, by REML: the variance is {whole['variance']:.5g} between the {whole['plots']} plots of "
            f"{whole['column']}, and {analysis.residual['variance']:.5g} within them"
        )
    if lenth := analysis.lenth:
        lines.append(
            f"Lenth: pseudo standard error {lenth['pse']:.5g}, margin {lenth['margin']:.5g}, "
            f"simultaneous margin {lenth['simultaneous_margin']:.5g}"
        )
    if (bend := analysis.curvature) and bend["F"] is not None:
        lines.append(f"Curvature, from the centre points: F = {bend['F']:.4g}, p = {bend['p']:.4g}")
    if power := analysis.box_cox:
        lines.append(
            f"Box-Cox: the best power is {power['power']:g} (95 %: {power['low']:g} to {power['high']:g}), "
            f"which suggests {power['advice']}"
        )
    return lines
