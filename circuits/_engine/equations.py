"""A network at one set of parameters, as the arrays that the compiled functions take."""

import math
import threading
from collections.abc import Hashable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .kernels import records
from .kernels.linear import in_fours
from .kernels.records import DEEPEST, HIGH, LOW, TIME, Log, Plant, Pool, Smooth
from .kernels.smooth import room_for
from .kernels.sweep import sweep, tally_for
from .kernels.timetable import timetable
from .network import Network
from .waves import Wave

POOL_BYTES, MOST_TOPOLOGIES = 48 << 20, 2048
USUAL_ORDERS = 1 << 15  # in a timetable; the last one is kept, unless it has more
MOST_POOLS = 3  # for a steady state, an operating point and a transient
# A nearly ideal diode beside a closed switch shares its current for no gain in accuracy, and doubles the topologies.
SLACK, MOST_SLACK = 3e-4, 0.05  # of the lowest source's voltage, and V
_NO_ROOM = tuple(room_for(0, 0, 0, 0, 0))  # for a circuit with no smooth function
_held = threading.local()


class Swept(NamedTuple):
    """One sweep from the state `start`. `modes` are those at its end. `log` holds only until the next sweep."""

    ending: int
    start: np.ndarray
    end: np.ndarray
    derivative: np.ndarray
    extremes: np.ndarray
    modes: np.ndarray
    turns: np.ndarray
    was_held: bool
    work: int  # in events, of which ten strides make one
    log: Log


class Sine(NamedTuple):
    """Sources with one `Sine` share a pair of states. It runs from `start` to `end`."""

    omega: float
    start: float = -math.inf
    end: float = math.inf


class Feed(NamedTuple):
    """A source is its wave's level, plus its amplitude of a `sine`, plus a train of corners if it has one."""

    wave: Wave
    sine: Sine | None
    has_train: bool


class Train(NamedTuple):
    """Corners of (share of the cycle, value). `length` is in seconds, and `delay` in cycles."""

    corners: Sequence[tuple[float, float]] | np.ndarray
    length: float
    delay: float = 0.0


def _new_pool(size: int, devices: int) -> Pool:
    slots = min(MOST_TOPOLOGIES, max(8, POOL_BYTES // (8 * size * (size + 2 * devices))))
    rungs = min(slots * DEEPEST, max(4 * DEEPEST, POOL_BYTES // (8 * size**2)))
    return Pool(
        table=np.zeros(2 << (slots - 1).bit_length(), np.int32),
        modes=np.empty((slots, devices), np.uint8),
        drops=np.empty((slots, devices, size)),
        rates=np.empty((slots, size, size)),
        senses=np.empty((slots, devices, size)),
        bounds=np.empty((slots, devices, 2)),
        ladders=np.empty((slots, 3), np.int64),
        rungs=np.empty((rungs, size, size)),
        ringing=np.empty(rungs),
        used=np.zeros(4, np.int64),
        system=np.empty((devices, in_fours(devices + size))),
        spare=np.empty((2, size, size)),
    )


def _pool_of(shape: tuple[int, int]) -> Pool:
    """This thread's. Its memory is kept from point to point, as fresh pages are slow."""
    pools: dict[Hashable, Pool] = vars(_held).setdefault("pools", {})
    pools[shape] = pool = pools.pop(shape, None) or _new_pool(*shape)
    if len(pools) > MOST_POOLS:
        del pools[next(iter(pools))]
    return pool


def _in_order(count: int, orders: np.ndarray) -> np.ndarray:
    return orders.take(orders[:count, TIME].argsort(kind="stable"), axis=0)


class Equations:
    """z is (states, a value and slope for each smooth function, 1, a sine and cosine for each frequency, a value and
    slope for each train), padded to fours. `step` is the longest stride between two looks at the devices.
    """

    def __init__(self, network: Network, values: Mapping[str, float], feeds: Sequence[Feed], step: float) -> None:
        self.network, self.states, live = network, len(network.stores), feeds[: network.live_sources]
        self.sines = list(dict.fromkeys(each.sine for each in feeds if each.sine))
        self._one = self.states + 2 * len(network.smooth)
        self._first_train = self._one + 1 + 2 * len({each.sine for each in live if each.sine})
        self._live_trains = sum(each.has_train for each in live)
        self.size = in_fours(self._first_train + 2 * self._live_trains)
        rows, self.scale = network.linear(values)
        weights = self._weights(feeds)
        self.modes, self.controls = network.modes, network.controls @ weights
        self._assemble(rows, weights, network.pieces(values), network.tape.weights(values), self._slack(live), step)

    def _weights(self, feeds: Sequence[Feed]) -> np.ndarray:
        """Each source over the signals of kernels.timetable."""
        column = 1 + 2 * len(self.sines)
        weights = np.zeros((len(feeds), column + sum(each.has_train for each in feeds)))
        for row, (wave, sine, has_train) in enumerate(feeds):
            weights[row, 0] = wave.level
            if has_train:
                weights[row, column], column = 1.0, column + 1
            if sine:
                place, angle = 1 + 2 * self.sines.index(sine), math.tau * wave.delay
                weights[row, place] = wave.amplitude * math.cos(angle)
                weights[row, place + 1] = -wave.amplitude * math.sin(angle)
        return weights

    def _assemble(
        self, rows: np.ndarray, weights: np.ndarray, pieces: np.ndarray, on_tape: np.ndarray, slack: float, step: float
    ) -> None:
        network, states, size, one, first_train = self.network, self.states, self.size, self._one, self._first_train
        devices, live, trains = len(network.devices), network.live_sources, self._live_trains
        sources = states + len(network.smooth)
        driven, wide = rows[:, sources : sources + live] @ weights[:live], np.zeros((len(rows), size + devices))
        wide[:, :states], wide[:, size:] = rows[:, :states], rows[:, sources + live :]
        wide[:, states:one:2], wide[:, one:first_train] = rows[:, states:sources], driven[:, : first_train - one]
        if trains:
            wide[:, first_train : first_train + 2 * trains : 2] = driven[:, 1 + 2 * len(self.sines) :][:, :trains]
        rates, self.origin = np.zeros((size, size + devices)), np.zeros(size)
        rates[:states], self.origin[one] = wide[:states], 1.0
        self.live_sines = list(zip(range(one + 1, first_train, 2), self.sines, strict=False))  # by place in z
        for place, (omega, _, _) in self.live_sines:
            rates[place, place + 1], rates[place + 1, place], self.origin[place + 1] = omega, -omega, 1.0
        for place in (*range(states, one, 2), *range(first_train, first_train + 2 * trains, 2)):
            rates[place, place + 1] = 1.0
        inputs, tape = states + 3 * devices, network.tape
        ports = wide[states:inputs].reshape(3, devices, size + devices)
        counts = network.capacitors, one, network.diodes, network.first_latch, network.watched
        self.plant = Plant(rates, ports, pieces, network.bypasses, slack, *counts, step)
        self.smooth = tuple(Smooth(tape.steps, on_tape, tape.outputs, wide[inputs : inputs + len(tape.inputs)], states))
        outputs = wide[inputs + len(tape.inputs) :]
        self.probes, self.in_loops = outputs[: len(network.probes)], outputs[len(network.probes) :]

    def _slack(self, live: Sequence[Feed]) -> float:
        waves = (feed.wave for source, feed in zip(self.network.sources, live, strict=False) if source.kind == "v")
        volts = [abs(each.level) + abs(each.amplitude) for each in waves]
        return min(MOST_SLACK, SLACK * min((each for each in volts if each), default=0.0))

    def train_table(self, trains: Sequence[Train]) -> tuple[np.ndarray, np.ndarray]:
        """One for each feed that has one, as kernels.timetable takes them."""
        rows, first, first_target = [], 0, len(self.network.devices) + self._first_train
        for place, (corners, length, delay) in enumerate(trains):
            rows.append(
                (first, len(corners), length, delay, first_target + 2 * place if place < self._live_trains else -1)
            )
            first += len(corners)
        every = np.concatenate([each.corners for each in trains]) if trains else np.empty((0, 2))
        return np.array(rows, float).reshape(-1, 5), every

    def orders(
        self,
        span: tuple[float, float],
        table: tuple[np.ndarray, np.ndarray],
        controls: np.ndarray,
        modes: np.ndarray,
        is_period: bool,
        most: int,
    ) -> np.ndarray | None:
        """The timetable from the span's start on, or None if it has more orders than that."""
        watched, timed = self.network.watched, self.plant.pieces[self.network.watched :]
        levels = np.empty((len(timed), 3))
        levels[:, 0], levels[:, 1], levels[:, 2] = timed[:, 1, LOW], timed[:, 0, HIGH], modes[watched:]
        given = *span, np.array([each.omega for each in self.sines]), *table, controls, levels, watched, is_period
        key = most, *((each.shape, each.tobytes()) if isinstance(each, np.ndarray) else each for each in given)
        if getattr(_held, "timed", None) != key:  # ageing, and most corners, leave it as it is
            count, orders = timetable(*given, USUAL_ORDERS)
            if count > most:
                return None
            if count > USUAL_ORDERS:
                return _in_order(*timetable(*given, count))
            _held.timed, _held.orders = key, _in_order(count, orders)
        last: np.ndarray = _held.orders
        return last

    def make_log(self, room: int) -> None:
        self._log = np.empty(room + 1), np.empty((room, self.size)), np.empty((room, len(self.plant.pieces)), np.uint8)

    def fields(self) -> tuple[tuple, tuple]:
        """The plant, and a pool of its topologies."""
        if getattr(_held, "plant", None) is not self.plant:
            _held.pool = pool = _pool_of((self.size, len(self.plant.pieces)))
            pool.table[:], pool.used[:] = 0, 0
            _held.plant, _held.fields = self.plant, (tuple(self.plant), tuple(pool))
        return _held.fields

    def _room(self) -> tuple:
        if not (outputs := len((tape := self.network.tape).outputs)):
            return _NO_ROOM
        return tuple(room_for(len(tape.inputs), outputs, len(tape.steps), self.size, in_fours(self._one)))

    def run(
        self, z: np.ndarray, modes: np.ndarray, orders: np.ndarray, seconds: float, section: int, derives: bool = True
    ) -> Swept:
        """Move z on. Unless it `derives`, the derivative means nothing."""
        start, after, states = z[: self.states].copy(), modes.copy(), self.states
        disturbances, extremes, turns, *_ = tally = tuple(tally_for(self._one, states, self.size, modes))
        ending, count, was_held = sweep(
            *self.fields(), self.smooth, self._log, self._room(), tally, orders, seconds, section, derives, z, after
        )
        t, logged_z, logged_modes = self._log
        log = Log(t[: count + 1], logged_z[:count], logged_modes[:count])
        work = count + int(_held.pool.used[records.STRIDES]) // 10
        derivative = disturbances[:states, :states]
        return Swept(ending, start, z[:states], derivative, extremes, after, turns, was_held, work, log)
