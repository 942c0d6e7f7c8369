"""A capacitor bank: hot spot, ratings, life, ageing and failure rate."""

import math
from collections.abc import Sequence

import numpy as np

from circuits import handbook, wearout
from circuits._model.arrays import Values
from circuits._model.fitted import NEAR_LIFE
from circuits.capacitors import KINDS, TEMPERATURES, Bank
from circuits.capacitors._records import LEAST_STRESS, MOST_MULTIPLIER

from ._hardware import Capacitors
from ._kernels import ageing, network
from ._outcome import NEVER, Outcome, Wear, single_mass
from ._stress import Ripple, Service
from ._timeline import Timeline

HEAT_CAPACITY = 1.6e6  # J/K for each m³ of a can's bounding box; an assumption
NOTABLE_AGEING = 0.8  # of the life as new
AGES = np.linspace(0, 1, 9)[:, None]  # shares of the life used
_TEMPERATURES = np.array(TEMPERATURES)


def _peak_voltage(part: Capacitors, ripples: Sequence[Ripple], line: Timeline) -> np.ndarray:
    """On one can."""
    return line.highest([ripple.v_peak for ripple in ripples]) / part.bank.series


def check_voltage(part: Capacitors, ripples: Sequence[Ripple], outcome: Outcome) -> None:
    v_peak = _peak_voltage(part, ripples, outcome.line)
    outcome.found.limit(f"the {part.name}'s peak voltage (against V_R)", v_peak, part.bank.can.V_R, "V")


def _loss_table(bank: Bank, ripples: Sequence[Ripple], line: Timeline) -> np.ndarray:
    """One can's watts at its new ESR, by [new or aged spectrum, the compiled loops' row, temperature]."""
    new = line.gather([each.spectrum for each in ripples], 1)
    aged = line.gather([each.spectrum if each.aged is None else each.aged for each in ripples], 1)
    watts = np.stack([new, aged], axis=2) @ bank.can.esr.swapaxes(-1, -2)
    return line.rows(watts / np.reshape(bank.parallel**2, (-1, 1, 1))).swapaxes(0, 1).copy()


def ripple_limit(part: Capacitors, service: Service) -> Values:
    """Of one can. An allowance that the user has lowered holds in moving air too."""
    can, allowance = part.bank.can, service.ripple_allowance
    limit = can.in_air(service.air_speed).ripple_limit
    return np.where(allowance < MOST_MULTIPLIER, np.minimum(limit, allowance * can.I_rated), limit)


class WorkingBank:
    """A bank through a mission. It is warmed by its ripple, and by its surroundings."""

    def __init__(self, part: Capacitors, ripples: Sequence[Ripple], sink_rise: Values, outcome: Outcome) -> None:
        line, bank = outcome.line, part.bank
        self.part, self.ripples, self.line, self.outcome = part, ripples, line, outcome
        self.can = bank.can.in_air(outcome.service.air_speed)
        self.surroundings = line.ambient + part.coupling * sink_rise
        self.V = line.blend([ripple.v_mean for ripple in ripples]) / bank.series
        self.watts = _loss_table(bank, ripples, line)
        tau = self.can.R_th * HEAT_CAPACITY * part.volume / bank.count
        self.network = single_mass(_TEMPERATURES, self.can.R_th, tau, line), line.mission(self.surroundings)
        self.T_hot, loss = map(line.by_step, network.follow(self.watts[0], *self.network))
        self.hottest = self.T_hot.max(axis=0)
        outcome.found.refuse(
            self.hottest == math.inf, lambda: f"thermal runaway of the {part.name}: its loss outruns its cooling"
        )
        outcome.losses[part.name] = bank.count * line.mean(loss)
        outcome.temperatures[part.name] = self.T_hot

    def _wear_rate(self, T_hot: Values) -> np.ndarray:
        """The share of its life that a can uses in an hour."""
        return np.reciprocal(self.can.life_at(T_hot, self.V, self.part.life_law, self.part.B))

    def check_ratings(self) -> None:
        """A can as sold has its maker's limit of temperature. Any other fails at its limit."""
        part, can, T_hot, found = self.part, self.can, self.hottest, self.outcome.found
        if np.any(can.I_rated < math.inf):
            current = self.line.highest([part.bank.equivalent_ripple(each.spectrum) for each in self.ripples])
            found.limit(f"the {part.name}'s ripple current", current, ripple_limit(part, self.outcome.service), "A")
        found.warn(bool(can.notes), f"Assumed for the {part.name}: {'; '.join(can.notes)}.")

        def runaway(T: float, T_max: float) -> str:
            return f"thermal runaway of the {part.name}: its hot spot would be {T:.4g} °C, and it fails at {T_max:g} °C"

        fails = (can.rated_rise == 0) & (not part.advisory)
        found.refuse(fails & (T_hot > can.T_max), runaway, T_hot, can.T_max)
        self.outcome.limit_heat(f"the {part.name}'s hot spot", T_hot, can.T_max, part.advisory)
        if can.kind == "film" and not part.advisory:
            share = np.nan_to_num(self.V / can.voltage_limit(self.T_hot)).max(axis=0)
            V = self.V.max(axis=0)
            limit = np.where(share > 0, V / share, can.V_R)
            found.limit(f"the {part.name}'s lasting voltage (against its rating at its hot spot)", V, limit, "V")
        found.warn(
            fails & ~found.overstressed & (T_hot > np.maximum(can.T_rated, can.reference[1])),
            f"The {part.name}'s hot spot is above the temperature at which its life is rated.",
        )

    def life(self) -> np.ndarray:
        """Hours by the life law, for a can that stays as new."""
        return 1 / self.line.mean(self._wear_rate(self.T_hot))

    def _as_doubling(self) -> tuple[Values, np.ndarray]:
        """The kelvin that double the wear, and the rate at 0 °C from which they give the rate at the hot spot.

        Arrhenius's law is met there, and followed by its chord over the first part of the heat that ageing adds.
        """
        can, law = self.can, (self.part.life_law, self.part.B)
        if not can.is_fitted("activation_energy"):
            return can.doubling(*law), self._wear_rate(0.0)
        rate, added = self._wear_rate(self.T_hot), (self.T_hot - self.surroundings) * (can.aged(0.25)[0] - 1)
        B = can.doubling_at(self.line.mean(rate * (self.T_hot + added)) / self.line.mean(rate), *law)
        return B, rate * 2.0 ** (-self.T_hot / B)

    def aged_life(self) -> np.ndarray:
        """Hours to the maker's limits, as ESR rises and C falls."""
        can, each, (B, rate) = self.can, np.ones(self.line.designs), self._as_doubling()
        at_zero, B, growth = (self.line.shares * rate).T.ravel(), each * B, each * can.aged(AGES)[0]
        rated, T_max = each * can.rated_rise / can.R_th, each * can.T_max
        return ageing.hours_to_limits(self.watts, growth, rated, *self.network, at_zero, B, T_max) / can.rated_ageing

    def _doubt_fitted(self) -> None:
        part, can, found = self.part, self.can, self.outcome.found
        found.warn(
            can.is_fitted("activation_energy") and part.B is not None,
            f"B is not used for the {part.name}, because it has an activation_energy.",
        )
        if can.is_fitted("voltage_exponent"):
            found.warn(part.life_law is not None, f"The {part.name}'s voltage_exponent is used in place of life_law's.")
            found.warn(
                (can.voltage_exponent > 0) & (np.abs(self.V).max(axis=0) < np.minimum(can.V_R, can.reference[2]) / 2),
                f"The {part.name}'s life is extrapolated: its direct voltage is under half of its rating and of its "
                "test's. Below a tenth of its rating, the voltage_exponent adds no more.",
            )
        if can.fitted and can.is_fitted("tested_B10"):
            (tested, T_0, V_0), rate = can.reference, self._wear_rate(self.T_hot)
            doubt = can.fitted.doubt_at(self.T_hot, T_0, np.maximum(np.abs(self.V), LEAST_STRESS * can.V_R) / V_0)
            self.outcome.tested[part.name] = can.fitted, self.line.mean(rate * doubt) * self.life()
            found.warn(
                self.life() > NEAR_LIFE * tested,
                f"The {part.name}'s law extrapolates its life to over {NEAR_LIFE:g} times tested_B10. "
                "It holds only if the cans fail in the same way as in the test.",
            )
            found.warn(
                self.aged_life() < NOTABLE_AGEING * self.life(),
                f"The {part.name}'s tested_B10 is taken to hold its ageing. If the test had less ripple, the life is "
                "shorter, since a rising ESR heats it: try esr_scale = 1.7, an electrolytic's at half of its life.",
            )

    def report(self) -> None:
        """Its wear and failure rate. Only a bank within its ratings has them."""
        can, bank, line, outcome = self.can, self.part.bank, self.line, self.outcome
        if can.fitted:
            self._doubt_fitted()
        life = self.life() if can.is_fitted("tested_B10") else self.aged_life()  # the tested cans aged too
        first_failure = wearout.weibull_through(life.clip(1e-3, NEVER), can.failed_share, can.shape, bank.count)
        outcome.wear[self.part.name] = Wear(first_failure, bank.count * can.price)
        law = self.part.rate_law or KINDS[can.kind].rate_law
        stress = _peak_voltage(self.part, self.ripples, line) / can.V_R
        factors = outcome.service.quality, outcome.service.environment
        rate = handbook.capacitor(self.surroundings, stress, can.C, law, can.T_rated, *factors)
        outcome.rates[self.part.name] = bank.count, line.mean(rate)
