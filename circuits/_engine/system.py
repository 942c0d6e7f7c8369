"""A network whose sources repeat, and its sweep over one period."""

import math
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager

import numpy as np

from .equations import Equations, Feed, Sine, Swept, Train
from .kernels import records
from .kernels.records import Smooth
from .network import Network
from .waves import Period, Wave, common_period, edge_of, wave_of

MOST_EVENTS = 1_000_000  # in one period


class System(Equations):
    """Its period is `repeats` times that of the sources. `waves` take the place of the sources' own."""

    def __init__(
        self, network: Network, values: Mapping[str, float], repeats: int = 1, waves: Sequence[Wave] | None = None
    ) -> None:
        edge = edge_of(network.circuit, values)
        self.waves = waves or [wave_of(each, values, edge) for each in network.sources]
        frequencies = tuple(sorted({each.frequency for each in self.waves} - {0.0}))
        try:
            self.common = common_period(frequencies) if frequencies else Period(0.0, {}, 0.0)
        except ValueError as error:
            raise ValueError(f"{network.circuit.name}: {error}") from None
        if repeats > 1:
            counts = {each: repeats * count for each, count in self.common.cycles.items()}
            self.common = self.common._replace(length=repeats * self.common.length, cycles=counts)
        self.period, cycles, self.clocked = self.common.length, self.common.cycles, bool(frequencies)
        sines = {x.frequency: Sine(math.tau * cycles[x.frequency] / self.period) for x in self.waves if x.amplitude}
        feeds = [Feed(x, sines[x.frequency] if x.amplitude else None, bool(x.corners)) for x in self.waves]
        looks = max([32, *(128 * cycles[each] for each in sines), *(4 * count for count in cycles.values())])
        super().__init__(network, values, feeds, self.period / looks)
        self.timetable = self._timetable()
        self.make_log(2 * len(self.timetable) + 200)
        self._effort = max(1, (self.size // 20) ** 3) if network.blocks else 1  # ngspice can take such a circuit over
        self._derivative: np.ndarray | None = None  # where it is the same from every start
        self._fixed: tuple[np.ndarray, np.ndarray] | None = None

    def _timetable(self) -> np.ndarray:
        period, cycles, waves = self.period or 1.0, self.common.cycles, [x for x in self.waves if x.corners]
        if sum(len(each.corners) * cycles[each.frequency] for each in waves) > 2 * MOST_EVENTS:
            raise self.too_many_events()
        table = self.train_table([Train(x.corners, period / cycles[x.frequency], x.delay) for x in waves])
        orders = self.orders((0.0, period), table, self.controls, self.modes, True, 2 * MOST_EVENTS)
        if orders is None:
            raise self.too_many_events()
        return orders

    def too_many_events(self) -> ValueError:
        return ValueError(
            f"{self.network.circuit.name} has more than {MOST_EVENTS:,} events in its period of {self.period:.4g} s. "
            "Bring the slowest and the fastest frequency closer together."
        )

    @contextmanager
    def holding(self, directions: np.ndarray, start: np.ndarray) -> Iterator[None]:
        """Meanwhile every period ends as this state is, along these columns."""
        along, before = directions @ np.linalg.pinv(directions), self._fixed
        across, (outer, level) = np.eye(len(start)) - along, before or (np.eye(len(start)), 0 * start)
        self._fixed = across @ outer, across @ level + along @ start
        try:
            yield
        finally:
            self._fixed = before

    @contextmanager
    def without_functions(self) -> Iterator[None]:
        """Meanwhile each smooth function is 0."""
        whole = Smooth._make(self.smooth)
        self.smooth = tuple(whole._replace(outputs=np.full_like(whole.outputs, self.network.tape.zero)))
        yield
        self.smooth = tuple(whole)

    def set_period(self, period: float, looks: int) -> None:
        """For a circuit whose sources set none."""
        self.period, self.plant = period, self.plant._replace(step=period / looks)
        self._derivative = None

    def sweep(self, start: np.ndarray, modes: np.ndarray, section: int = -1) -> Swept:
        while True:
            z = self.origin.copy()
            z[: self.states] = start
            swept = self.run(z, modes, self.timetable, self.period, section, self._derivative is None)
            if swept.ending != records.FULL or len(swept.log.z) >= MOST_EVENTS:
                break
            self.make_log(min(8 * len(swept.log.z), MOST_EVENTS))
        if self._derivative is not None:
            swept = swept._replace(derivative=self._derivative)
        elif swept.ending == records.DONE and not (self.network.watched or self.network.smooth):
            self._derivative = swept.derivative
        if self._effort > 1:
            swept = swept._replace(work=swept.work * self._effort)
        if self._fixed:
            across, along = self._fixed
            swept = swept._replace(end=across @ swept.end + along, derivative=across @ swept.derivative)
        return swept
