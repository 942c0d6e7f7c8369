"""Reduced, ordered binary decision diagrams of monotone functions. Node 0 is false and node 1 true."""

from collections.abc import Sequence

from circuits._model.arrays import Values

MAX_OPERATIONS = 300_000
MAX_CUT_SETS = 20_000


class Diagram:
    def __init__(self) -> None:
        self.nodes: list[tuple[int, int, int]] = [(10**9, 0, 0), (10**9, 1, 1)]  # variable, if false, if true
        self._numbers: dict[tuple[int, int, int], int] = {}
        self._combined: dict[tuple[bool, int, int], int] = {}

    def node(self, variable: int, low: int, high: int) -> int:
        if low == high:
            return low
        key = variable, low, high
        if key not in self._numbers:
            self._numbers[key] = len(self.nodes)
            self.nodes.append(key)
        return self._numbers[key]

    def combine(self, both: bool, a: int, b: int) -> int:
        """a AND b if `both`, else a OR b."""
        a, b = min(a, b), max(a, b)
        if a == b or a == int(both):
            return b
        if a < 2:
            return a
        if (both, a, b) not in self._combined:
            if len(self._combined) > MAX_OPERATIONS:
                raise ValueError(f"the fault tree is too tangled: the limit is {MAX_OPERATIONS:,} decision steps.")
            top = min(self.nodes[a][0], self.nodes[b][0])
            (a_low, a_high), (b_low, b_high) = (
                self.nodes[n][1:] if self.nodes[n][0] == top else (n, n) for n in (a, b)
            )
            self._combined[both, a, b] = self.node(
                top, self.combine(both, a_low, b_low), self.combine(both, a_high, b_high)
            )
        return self._combined[both, a, b]

    def at_least(self, k: int, inputs: Sequence[int]) -> int:
        reached = [1] + [0] * k  # reached[j]: at least j of the inputs so far
        for seen, each in enumerate(reversed(inputs), 1):
            for j in range(min(k, seen), max(0, k - (len(inputs) - seen) - 1), -1):
                reached[j] = self.combine(False, reached[j], self.combine(True, each, reached[j - 1]))
        return reached[k]

    def _below(self, root: int) -> list[int]:
        """The inner nodes that the root reaches, children first."""
        reached = {root}
        for number in range(root, 1, -1):
            if number in reached:
                reached.update(self.nodes[number][1:])
        return sorted(reached - {0, 1})

    def probability(self, root: int, true: Sequence[Values], outcome: bool = True) -> Values:
        """The chance of this outcome, given the chance that each variable is true."""
        chance: dict[int, Values] = {0: float(not outcome), 1: float(outcome)}
        for number in self._below(root):
            variable, low, high = self.nodes[number]
            chance[number] = (1 - true[variable]) * chance[low] + true[variable] * chance[high]
        return chance[root]

    def _holds(self, number: int, true: frozenset[int]) -> bool:
        while number > 1:
            variable, low, high = self.nodes[number]
            number = high if variable in true else low
        return bool(number)

    def minimal_sets(self, root: int) -> list[frozenset[int]]:
        """The smallest sets of true variables that make the function true."""
        sets: dict[int, list[frozenset[int]]] = {0: [], 1: [frozenset()]}
        examined = 0
        for number in self._below(root):
            variable, low, high = self.nodes[number]
            examined += len(sets[high])
            if len(sets[low]) + len(sets[high]) > MAX_CUT_SETS or examined > 10 * MAX_CUT_SETS:
                raise ValueError(
                    f"the fault tree has too many minimal cut sets to list: the limit is {MAX_CUT_SETS:,}."
                )
            sets[number] = sets[low] + [each | {variable} for each in sets[high] if not self._holds(low, each)]
        return sets[root]
