"""What a search is for, and how one design is chosen from its front."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace

import circuits
from doe.text import resolve
from optimize import SAMPLERS, Constraint, directions

from .columns import NOMINAL, at_corner, base_name, is_margin
from .schema import OptimizeTable
from .settings import Settings

MERITS = ("life", "service_life", "mtbf", "efficiency")  # of a user's function


def names_in(constraints: Sequence[Constraint]) -> list[str]:
    return [name for each in constraints for name in each.names]


@dataclass(frozen=True)
class Goal:
    """Signs are +1 for what is minimized, and -1 for what is maximized."""

    table: OptimizeTable
    signs: dict[str, int]
    constraints: list[Constraint]
    choice_signs: dict[str, int]  # the search's own, unless `choose` names others
    conditions: list[Constraint]  # of the choice
    written: Mapping[Constraint, Sequence[Constraint]]  # each of both kinds, and what it stands for at the corners

    @property
    def names(self) -> list[str]:
        """All that the search needs of a trial."""
        return [*self.signs, *names_in(self.constraints)]

    @property
    def choice_names(self) -> list[str]:
        """All that the choice needs of a design on the front."""
        return [*self.choice_signs, *names_in(self.conditions)]

    @property
    def limits(self) -> list[Constraint]:
        """The constraints and conditions whose bound is a number, and not another column."""
        return [each for each in (*self.constraints, *self.conditions) if not isinstance(each.bound, str)]


def _at_each_corner(written: Constraint, corners: Collection[str], factors: Collection[str]) -> list[Constraint]:
    """A bare response holds at the nominal point and at every corner. NAME@nominal holds at the first alone."""

    def moved(name: str, corner: str | None) -> str:
        is_bare = not ("@" in name or name in factors or is_margin(name))
        return at_corner(name, corner) if corner and is_bare else name.removesuffix(at_corner("", NOMINAL))

    name, bound = written.name, written.bound
    every = (
        replace(written, name=moved(name, corner), bound=moved(bound, corner) if isinstance(bound, str) else bound)
        for corner in (None, *corners)
    )
    return list(dict.fromkeys(every))


def read_goal(table: OptimizeTable, settings: Settings, factors: Collection[str]) -> Goal:
    def parsed(texts: list[str]) -> dict[Constraint, list[Constraint]]:
        written = [each for text in texts for each in Constraint.parse(text, settings.bound)]
        return {each: _at_each_corner(each, settings.operation.corners, factors) for each in written}

    signs, choice = directions(table.minimize, table.maximize), table.choose
    resolve("sampler", table.sampler, SAMPLERS)
    by = choice if choice.minimize or choice.maximize else table
    searched, chosen = parsed(table.constraints), parsed(choice.where)
    constraints, conditions = ([each for own in kind.values() for each in own] for kind in (searched, chosen))
    choice_signs = directions(by.minimize, by.maximize, choice.weights)
    return Goal(table, signs, constraints, choice_signs, conditions, searched | chosen)


def senses(model: circuits.Model | None, goal: Goal | None) -> dict[str, int]:
    """For each response, +1 where more is worse. The search's own sense wins over the model's."""
    signs = {name: -each.better for name, each in model.responses.items()} if model else dict.fromkeys(MERITS, -1)
    if goal:
        limits = (*goal.conditions, *goal.constraints)
        signs |= {base_name(each.name): 1 if each.operator[0] == "<" else -1 for each in limits}
        signs |= {base_name(name): sign for name, sign in goal.signs.items()}
    return signs
