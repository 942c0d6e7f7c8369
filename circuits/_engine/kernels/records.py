"""What the compiled functions share. Python passes each record as a plain tuple, which numba takes faster.

The state z holds the capacitors, the inductors, the smooth functions, the number 1, and the sources' own states.
Each switch and diode is a fixed resistance in series with a voltage e. Whatever their modes, the rest of the circuit
is then linear in (z, e), and a set of modes, a topology, only decides e as a linear function of z.
"""

from typing import NamedTuple

import numpy as np

VOLTAGE, CURRENT, CONTROL = range(3)  # the rows of Plant.ports
# A straight piece of a device's curve is PER_VOLT·v + PER_AMP·i = OFFSET, while port SENSED is from LOW to HIGH.
PER_VOLT, PER_AMP, OFFSET, LOW, HIGH, SENSED = range(6)
TIME, TARGET, VALUE, SLOPE = range(4)  # the columns of a timetable
FIRST_RUNG, DEPTH, FIRST_STRIDE = range(3)  # the columns of Pool.ladders
TOPOLOGIES, RUNGS, FLUSHES, STRIDES = range(4)  # the entries of Pool.used
DONE, FULL, CHATTERS, RINGS, SINGULAR, ESCAPES = range(6)  # how a sweep ends
DEEPEST = 60


class Plant(NamedTuple):
    """Devices stand in the order: diodes, switches that the state controls, latches, switches of a timetable."""

    rates: np.ndarray  # dz/dt over (z, e)
    ports: np.ndarray  # [VOLTAGE | CURRENT | CONTROL, device] over (z, e)
    pieces: np.ndarray  # [device, mode]; mode 0 is off
    bypasses: np.ndarray  # for each diode, a switch across it or -1
    slack: float  # V; beside a closed switch, a diode waits for this much more
    capacitors: int
    states: int  # capacitors, inductors, and each smooth function's value and slope
    diodes: int
    first_latch: int
    watched: int  # all but those of the timetable
    step: float  # the longest stride between two looks at the watched devices


class Pool(NamedTuple):
    """The topologies met so far, each in a slot. A slot holds only until the next one is asked for."""

    table: np.ndarray  # slot + 1, by the hash of the modes; its length is a power of two
    modes: np.ndarray
    drops: np.ndarray  # e over z
    rates: np.ndarray  # A, of dz/dt = A z
    senses: np.ndarray  # the sensed port of each watched device, over z
    bounds: np.ndarray  # its low and high end
    ladders: np.ndarray
    rungs: np.ndarray  # rung k of a ladder is exp(A·step/2^k) − I
    ringing: np.ndarray  # how long after an event a stride of that rung would step over ringing
    used: np.ndarray
    system: np.ndarray  # room for the devices' equations
    spare: np.ndarray  # room for two matrices like A


class Smooth(NamedTuple):
    """The smooth functions of signals, as a tape of kernels.functions."""

    steps: np.ndarray
    weights: np.ndarray
    outputs: np.ndarray  # the step that gives each
    inputs: np.ndarray  # over (z, e)
    first: int  # the place in z of the first one's value


class Log(NamedTuple):
    """The start of each stretch between two events. `t` has one more entry, for the end."""

    t: np.ndarray
    z: np.ndarray
    modes: np.ndarray
