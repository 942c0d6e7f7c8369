"""Chokes and transformers on real cores: hot spot, saturation and failure rate. They do not wear out."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from circuits import handbook
from circuits._model import Item
from circuits.magnetics._wound import TEMPERATURES

from ._kernels import network
from ._outcome import Outcome, single_mass
from ._stress import Magnetizing, Stress, stresses_on

DENSEST = 30.0  # A/mm² RMS, above which one winding would be far hotter than the part; an assumption
HEAT_CAPACITY = 2e6  # J/K for each m³ of its bounding box; an assumption


@dataclass(frozen=True)
class WoundParts:
    """Like parts. Each saturates at I_sat when at 100 °C, and at the share `fall` less for each kelvin more."""

    name: str
    label: str
    quantity: int
    price: float
    box: float  # m³
    R_th: float
    T_max: float
    I_sat: float
    fall: float

    @property
    def item(self) -> Item:
        return Item(self.name, self.label, self.quantity, self.price)

    @property
    def volume(self) -> float:
        return self.quantity * self.box

    def saturation(self, T: np.ndarray) -> np.ndarray:
        return np.asarray(self.I_sat * (1 - self.fall * (T.clip(25, self.T_max) - 100)))


def _at(watts: np.ndarray, T: np.ndarray) -> np.ndarray:
    """From a table by [point, design, TEMPERATURES], at each design's temperature."""
    nearness = 1 - np.abs(T.clip(TEMPERATURES[0], TEMPERATURES[-1])[:, None] - TEMPERATURES) / np.diff(TEMPERATURES)[0]
    return np.asarray((watts * nearness.clip(0)).sum(axis=-1))


def work(part: WoundParts, stresses: Sequence[Stress], outcome: Outcome) -> np.ndarray:
    """Returns the highest hot spot."""
    own: list[Magnetizing] = stresses_on(part.name, stresses)
    line, found, service = outcome.line, outcome.found, outcome.service
    core, copper = line.gather([x.core for x in own], 1), line.gather([x.copper for x in own], 1)
    mass = single_mass(TEMPERATURES, part.R_th, part.R_th * HEAT_CAPACITY * part.box, line)
    T, loss = map(line.by_step, network.follow(line.rows(core + copper), mass, line.mission(line.ambient)))
    hottest = T.max(axis=0)
    i_peak, I_sat = np.broadcast_arrays(line.blend([x.i_peak for x in own]), part.saturation(T))
    worst = (i_peak / I_sat).argmax(axis=0), np.arange(line.designs)
    found.limit(f"the {part.name}'s peak current (against saturation)", i_peak[worst], I_sat[worst], "A")
    found.limit(f"the {part.name}'s current density", line.highest([x.density for x in own]), DENSEST, "A/mm²")
    found.refuse(hottest == math.inf, lambda: f"thermal runaway of the {part.name}: its loss outruns its cooling")
    outcome.limit_heat(f"the {part.name}'s hot spot", hottest, part.T_max, False)
    in_core, counted = line.average(_at(core, line.mean(T))), line.average([x.counted for x in own])
    outcome.losses[part.name] = part.quantity * in_core
    outcome.losses[f"{part.name}, copper"] = np.maximum(part.quantity * (line.mean(loss) - in_core) - counted, 0.0)
    outcome.temperatures[part.name] = T
    outcome.rates[part.name] = part.quantity, line.mean(handbook.inductor(T, service.quality, service.environment))
    return hottest
