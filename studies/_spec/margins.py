"""The scenarios of tolerances and conditions that a study's designs must meet."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

import doe
from doe.text import suggest
from studies._files.text import about

from .goal import Goal
from .inputs import headline
from .schema import MarginsTable, Variation, validate
from .settings import Settings

STATISTICS = ("worst", "p10", "p90")
PASS = "margin_pass"
MOST_CORNERS, MAX_RUNS = 64, 20_000_000


def base_name(name: str) -> str:
    """The response that a margin's column is about."""
    return re.sub(f"_({'|'.join(STATISTICS)})$", "", name)


def is_margin(name: str) -> bool:
    return name == PASS or base_name(name) != name


def margin_columns(responses: Sequence[str], statistics: Sequence[str] = STATISTICS) -> list[str]:
    return [f"{name}_{statistic}" for name in responses for statistic in statistics]


@dataclass(frozen=True, eq=False)
class Margins:
    """Every design meets the same scenarios: the corners, and then `samples` of a Latin hypercube between them."""

    scenarios: pd.DataFrame
    samples: int
    nominals: Mapping[str, Any]  # for each parameter that the scenarios scale: its value, unless it is a factor
    responses: list[str]
    signs: Mapping[str, int]  # +1 where more is worse
    in_search: bool  # whether an objective or a constraint is about a margin

    def check_size(self, designs: int) -> None:
        if designs * len(self.scenarios) > MAX_RUNS:
            raise ValueError(
                f"[margins]: {designs:,} designs in {len(self.scenarios):,} scenarios are past the limit of "
                f"{MAX_RUNS:,} runs."
            )


def _varied(
    name: str, given: object, settings: Settings, factors: Sequence[str], nominals: dict[str, object]
) -> doe.Factor:
    """A parameter that is scaled, and not replaced, is added to `nominals`."""
    if isinstance(given, str) and (percent := re.fullmatch(r"(?:±|\+/?-)\s*(.+)", given.strip())):
        given = {"tolerance": percent[1]}
    if not isinstance(given, Mapping) or {"low", "high"} & set(given):
        return settings.factor(name, given, may_be_fixed=True)
    with about(name):
        variation = validate(Variation, given)
        if bool(variation.tolerance) == bool(variation.scale):
            raise ValueError("give a tolerance, a scale, low and high, or a list.")
    low, high = variation.scale or (1 - (variation.tolerance or 0), 1 + (variation.tolerance or 0))
    if model := settings.model:
        name = model.parameter(name).scaled_by or name
    nominals[name] = settings.fixed.get(name, model.parameter(name).default if model else None)
    if name not in factors and not isinstance(nominals[name], int | float):
        raise ValueError(f"{name} has no nominal number to scale: set it in [fixed], or give low and high.")
    return doe.Factor(name, low=low, high=high)


def _scenarios(varied: Sequence[doe.Factor], table: MarginsTable) -> pd.DataFrame:
    ends = [
        replace(each, levels=(each.levels[0], each.levels[-1])) if len(each.levels) > MOST_CORNERS else each
        for each in varied
    ]
    if math.prod(len(each.levels) or 2 for each in ends) <= MOST_CORNERS:
        corners = doe.design(ends).runs
    else:
        rng = np.random.default_rng(table.seed)
        corners = pd.DataFrame(
            {each.name: each.at(np.append([-1, 1], rng.choice([-1, 1], MOST_CORNERS - 2))) for each in varied}
        )
    between = doe.design(varied, "latin-hypercube", runs=table.samples, seed=table.seed).runs
    return pd.concat([corners, between], ignore_index=True)


def read_margins(table: MarginsTable, settings: Settings, factors: Sequence[str], goal: Goal | None) -> Margins:
    model, nominals, named = settings.model, dict[str, Any](), goal.names if goal else []
    scenarios = _scenarios([_varied(*each, settings, factors, nominals) for each in table.vary.items()], table)
    if model and (unknown := [name for name in table.responses if name not in model.responses]):
        raise ValueError(suggest("response", unknown[0], model.responses))
    signs = {name: -each.better for name, each in model.responses.items()} if model else {"life": -1, "mtbf": -1}
    if goal:  # the search's own sense of a response wins over the model's
        signs |= {base_name(each.name): 1 if each.operator[0] == "<" else -1 for each in goal.constraints}
        signs |= {base_name(name): sign for name, sign in goal.signs.items()}
    usual = headline(model) if model else ["life"]
    wanted = dict.fromkeys([*table.responses, *(base_name(name) for name in named if name != "cost"), *usual])
    responses = [name for name in wanted if name not in (*factors, PASS)]
    return Margins(scenarios, table.samples, nominals, responses, signs, any(map(is_margin, named)))
