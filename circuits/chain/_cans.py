"""A capacitor bank: hot spot, ratings, life, ageing and failure rate."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from circuits import handbook, wearout
from circuits._arrays import least, most, stated
from circuits.capacitors import TEMPERATURES

from ._hardware import Capacitors
from ._kernels import ageing, network
from ._outcome import NEVER, Outcome, Wear, single_mass
from ._stress import Ripple

# Assumptions: J/K for each m³ of a can's bounding box, and the Weibull shape of wear-out
HEAT_CAPACITY, SHAPE = 1.6e6, 5.0
AGES = np.linspace(0, 1, 9)[:, None]  # shares of the life used
_TEMPERATURES = np.array(TEMPERATURES)


def check_voltage(part: Capacitors, ripples: Sequence[Ripple], outcome: Outcome) -> None:
    v_peak = outcome.line.peak(outcome.line.blend([ripple.v_peak for ripple in ripples])) / part.bank.series
    outcome.found.limit(f"the {part.name}'s peak voltage (against V_R)", v_peak, part.bank.can.V_R, "V")


class WorkingBank:
    """A bank through a mission. It is warmed by its ripple, and by its surroundings."""

    def __init__(self, part: Capacitors, ripples: Sequence[Ripple], sink_rise: Any, outcome: Outcome) -> None:
        line, bank = outcome.line, part.bank
        self.part, self.can, self.ripples, self.line, self.outcome = part, bank.can, ripples, line, outcome
        self.surroundings = line.ambient + part.coupling * sink_rise
        self.V = line.blend([ripple.v_mean for ripple in ripples]) / bank.series
        new = line.stack([each.spectrum for each in ripples], 1)
        aged = line.stack([each.spectrum if each.aged is None else each.aged for each in ripples], 1)
        spectra = np.stack([new, aged], axis=1)
        by_point = spectra @ bank.can.esr.swapaxes(-1, -2)
        self.watts = (by_point.T / bank.parallel**2).transpose(1, 2, 0).copy()  # by [new or aged, point, temperature]
        tau = 0.0 if line.steady else self.can.R_th * HEAT_CAPACITY * part.volume / bank.count
        self.network = single_mass(_TEMPERATURES, self.can.R_th, tau, line), line.mission(self.surroundings)
        T_hot, loss = map(line.plain, network.follow(self.watts[0], *self.network))
        self.T_hot, self.hottest = T_hot, line.peak(T_hot)
        outcome.found.refuse(
            self.hottest == math.inf, lambda: f"thermal runaway of the {part.name}: its loss outruns its cooling"
        )
        outcome.losses[part.name] = bank.count * line.mean(loss)
        outcome.temperatures[part.name] = T_hot

    def _wear_rate(self, T_hot: Any) -> Any:
        """The share of its life that a can uses in an hour."""
        return 1 / self.can.life_at(T_hot, self.V, self.part.life_law, self.part.B)

    def check_ratings(self) -> None:
        can, name, T_hot, outcome = self.can, self.part.name, self.hottest, self.outcome
        if np.any(can.I_rated < math.inf):
            currents = self.line.blend([self.part.bank.equivalent_ripple(each.spectrum) for each in self.ripples])
            outcome.found.limit(f"the {name}'s ripple current", self.line.peak(currents), can.ripple_limit, "A")
        outcome.found.warn(bool(can.notes), f"Assumed for the {name}: {'; '.join(can.notes)}.")
        if self.part.advisory or stated(can.rated_rise):
            outcome.limit_heat(f"the {name}'s hot spot", T_hot, can.T_max, self.part.advisory)
            return
        outcome.found.refuse(
            T_hot > can.T_max,
            lambda: (
                f"thermal runaway of the {name}: its hot spot would be {T_hot:.4g} °C, and it fails at {can.T_max:g} °C"
            ),
        )
        outcome.found.limit(f"the {name}'s hot spot", T_hot, can.T_max, "°C")
        if not outcome.found.overstress:
            outcome.found.warn(
                T_hot > can.T_rated, f"The {name}'s hot spot is above the temperature at which its life is rated."
            )

    def life(self) -> Any:
        """Hours by the life law, for a can that stays as new."""
        return 1 / self.line.mean(self._wear_rate(self.T_hot))

    def aged_life(self) -> Any:
        """Hours to the maker's limits, as ESR rises and C falls."""
        can, each = self.can, np.ones(self.line.converters)
        at_zero, B = self.line.shares * self._wear_rate(0.0), each * can.doubling(self.part.life_law, self.part.B)
        growth = each * can.aged(AGES)[0]
        # A life that was rated with ripple flowing already holds that ripple's growing heat.
        T_end = can.T_max + (growth[-1] - 1) * can.rated_rise
        hours = ageing.hours_to_limits(self.watts, growth, *self.network, at_zero, B, T_end)
        return self.line.plain(hours / can.rated_ageing)

    def report(self) -> None:
        """Its wear and failure rate. Only a bank within its ratings has them."""
        can, bank, line, outcome = self.can, self.part.bank, self.line, self.outcome
        life = least(most(self.aged_life(), 1e-3), NEVER)
        first_failure = wearout.weibull_through(life, can.failed_share, SHAPE, bank.count)
        outcome.wear[self.part.name] = Wear(first_failure, bank.count * can.price)
        law = self.part.rate_law or ("film-notice-2" if can.kind == "film" else "aluminium-notice-2")
        stress = line.peak(line.blend([ripple.v_peak for ripple in self.ripples])) / bank.series / can.V_R
        factors = outcome.service.quality, outcome.service.environment
        rate = handbook.capacitor(line.plain(self.surroundings), stress, can.C, law, can.T_rated, *factors)
        outcome.rates[self.part.name] = bank.count, line.mean(rate)
