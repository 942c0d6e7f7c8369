"""One capacitor, and a bank of them: ratings, life and ageing."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from .. import wearout
from .._model.arrays import Values, given_or, plain
from ..handbook import BOLTZMANN
from ..thermal import HeatSource
from ._cooling import gain_in_air
from ._esr import TEMPERATURES, at_frequency, at_temperature
from ._fitted import FittedLife
from ._kinds import KINDS

LIFE_LAWS = ("paper", "ten-kelvin")
MOST_MULTIPLIER = 3.0  # the most ripple current over the rated, however cool the air is; an assumption
# The share of V_R that film loses for each K above T_rated: TDK's B3277xP stands 630 V at 85 °C and 450 V at 125 °C.
# It starts 2 K late, because makers' curves are read no finer.
FILM_DERATING, DERATING_SLACK = (1 - 450 / 630) / 40, 2.0
BIAS_EXPONENT = 1.6  # fitted to TDK's and Würth's curves
# Assumptions: the Weibull shape of wear-out, and the share of V_R below which a fitted law adds no more life
SHAPE, LEAST_STRESS = 5.0, 0.1
_OF_RATED_LIFE = "have failed by its rated hours", "its life is that of"  # notes that a tested life makes idle


@dataclass(frozen=True, eq=False)
class Capacitor:
    """One can. `esr` is a table from esr_table; `life` holds at the hot spot T_rated and full voltage.

    By then the share `failed_share` of cans has reached the maker's limits, where ESR and C are `esr_end` and
    `C_end` times their new values. `volume` is the bounding box in m³. What is None follows the generic family.
    """

    name: str
    kind: str  # electrolytic, polymer, ceramic or film
    C: float
    V_R: float
    esr: np.ndarray
    R_th: float
    life: float
    T_rated: float
    T_max: float
    price: float
    law: str = "ten-kelvin"
    voltage_exponent: float = 3.0
    I_rated: float = math.inf  # RMS ripple current at f_rated
    f_rated: float = 100.0
    volume: float | None = None
    failed_share: float = 0.01  # as EPCOS quotes the useful life of B43504
    esr_end: float | None = None
    C_end: float | None = None
    rated_rise: float = 0.0  # K by which the rated ripple heats it, if its life was rated with that flowing
    rated_ageing: float = 1.0  # what ageing leaves of `life` at the rated point, where `life` does not hold it already
    notes: tuple[str, ...] = ()  # what was assumed in deriving it
    B: float = 0.0  # K that double its life; with 0, its law's
    V_half: float = math.inf  # the bias at which a ceramic keeps half of C
    most_credit: float = math.inf  # the most that a lower voltage multiplies its life by, beside its kind's limit
    V_surge: float = field(default=0.0, kw_only=True)  # the most for a short time; with 0, its kind's
    fitted: FittedLife | None = field(default=None, kw_only=True)  # set by `with_fitted`

    def with_fitted(self, figures: FittedLife | None) -> "Capacitor":
        """The same can, whose life follows those of these figures that are given."""
        if not (fitted := FittedLife.among(self.fitted, figures)):
            return self
        exponent = self.voltage_exponent if fitted.voltage_exponent is None else fitted.voltage_exponent
        can = replace(self, fitted=fitted, voltage_exponent=exponent)
        if fitted.tested_B10 is None:
            return can
        notes = tuple(note for note in self.notes if not any(words in note for words in _OF_RATED_LIFE))
        return replace(can, failed_share=0.1, notes=notes)

    def is_fitted(self, figure: str) -> bool:
        """Whether this field of FittedLife is given."""
        return getattr(self.fitted, figure, None) is not None

    @property
    def shape(self) -> float:
        """Of the Weibull distribution of such cans' lives."""
        return SHAPE if not self.fitted or self.fitted.weibull_shape is None else self.fitted.weibull_shape

    @property
    def reference(self) -> tuple[float, float, float]:
        """The hours that its laws start from, and the hot spot and the voltage at which they hold."""
        if not (fitted := self.fitted) or fitted.tested_B10 is None or fitted.tested_T is None:
            return self.life, self.T_rated, self.V_R
        return fitted.tested_B10, fitted.tested_T, self.V_R if fitted.tested_V is None else fitted.tested_V

    @property
    def ripple_limit(self) -> float:
        """The most RMS current at f_rated, however cool the air is."""
        headroom = np.sqrt(KINDS[self.kind].most_rise / np.maximum(self.rated_rise, 1e-9))
        return plain(self.I_rated * np.where(self.rated_rise, headroom.clip(1.02, MOST_MULTIPLIER), 1.0))

    def voltage_limit(self, T_hot: Values) -> Values:
        """The most lasting voltage at a hot spot T_hot (°C). Only film's falls with heat."""
        too_hot = np.maximum(T_hot - self.T_rated - DERATING_SLACK, 0) * (self.kind == "film")
        return plain(self.V_R * np.maximum(1 - FILM_DERATING * too_hot, 0.1))

    def kept(self, V: Values) -> float:
        """The share of C that a small ripple sees on a bias of V volts: 1 / (1 + (V / V_half)^1.6)."""
        return plain(1 / (1 + np.abs(V / self.V_half) ** BIAS_EXPONENT))

    def in_air(self, speed: Values) -> "Capacitor":
        """The same can in air that moves at `speed` m/s. It carries more ripple for the same rise."""
        gain = gain_in_air(speed)
        return replace(self, R_th=self.R_th / gain, I_rated=self.I_rated * gain**0.5)

    def aged(self, damage: Values) -> tuple[Values, Values]:
        """ESR and C over their new values, once the share `damage` of the life is used.

            ESR = esr_end^damage        C = 1 − (1 − C_end) · damage

        That ESR grows exponentially and C falls linearly to the maker's limits is an assumption.
        """
        esr_end = KINDS[self.kind].esr_end if self.esr_end is None else self.esr_end
        C_end = KINDS[self.kind].C_end if self.C_end is None else self.C_end
        return esr_end**damage, 1 - (1 - C_end) * damage

    def esr_at(self, f: Values, T: Values) -> float:
        """Ω at frequency f (Hz) and hot spot T (°C): linear between the table's entries, and constant beyond them."""
        return plain(at_frequency(at_temperature(self.esr, T), f))

    def doubling(self, law: str | None = None, B: float | None = None) -> float:
        """The kelvin that halve or double the life: B if it is given, else the part's own, else the law's."""
        of_law = 12.0 if (law or self.law) == "paper" else 10.0
        return B if B is not None else given_or(self.B, of_law) if law in (None, self.law) else of_law

    def doubling_at(self, T_hot: Values, law: str | None = None, B: float | None = None) -> Values:
        """The same about a hot spot (°C). By Arrhenius's law it is ln 2 · k · T² / E."""
        if not self.fitted or self.fitted.activation_energy is None:
            return self.doubling(law, B)
        return math.log(2) * BOLTZMANN * (T_hot + 273.15) ** 2 / self.fitted.activation_energy

    def _credit(self, V: Values, law: str | None) -> Values:
        """The life at V volts over that at V_R."""
        stress = V / self.V_R
        if self.is_fitted("voltage_exponent"):
            return np.maximum(np.abs(stress), LEAST_STRESS) ** -self.voltage_exponent
        if (law or self.law) == "paper":  # its line, which is for up to V_R, reaches zero at 1.3 V_R
            credit = wearout.life_linear_voltage(0.0, np.minimum(stress, 1) if self.fitted else stress, 1.0, 0.0)
        else:
            credit = np.minimum(np.maximum(stress, 0.5) ** -self.voltage_exponent, KINDS[self.kind].most_credit)
        return np.minimum(credit, self.most_credit)

    def life_at(self, T_hot: Values, V: Values, law: str | None = None, B: float | None = None) -> Values:
        """Hours at a hot spot T_hot (°C) and V volts, by the part's own law unless another is named.

        The law "paper" is wearout.life_linear_voltage, and "ten-kelvin" is wearout.life_ten_kelvin. By the latter,
        running below half the rated voltage adds no life (an assumption), and the credit stops at its kind's limit.
        What is `fitted` comes before any of that.
        """
        (life, T_0, V_0), credit = self.reference, self._credit(V, law)
        if self.is_fitted("tested_V"):
            credit = credit / self._credit(V_0, law)
        if self.fitted and self.fitted.activation_energy is not None:
            return life * wearout.arrhenius(T_hot, T_0, self.fitted.activation_energy) * credit
        return wearout.life_ten_kelvin(T_hot, 1.0, life, T_0, B=self.doubling(law, B)) * credit


@dataclass(frozen=True)
class Bank:
    """Strings of `series` cans, `parallel` of them. Cans share voltage and current equally."""

    can: Capacitor
    series: int = 1
    parallel: int = 1

    @property
    def C(self) -> float:
        return self.can.C * self.parallel / self.series

    @property
    def count(self) -> int:
        return self.series * self.parallel

    def C_at(self, V: Values) -> float:
        """The farads that a small ripple sees with V volts across the bank."""
        return self.C * self.can.kept(V / self.series)

    def heat(self, spectrum: np.ndarray) -> HeatSource:
        """The cans as a heat source, given the bank's mean square current (A²) at each of FREQUENCIES."""
        watts = (self.can.esr @ spectrum / self.parallel**2).tolist()
        return HeatSource("capacitor", self.count, self.can.R_th, TEMPERATURES, watts)

    def equivalent_ripple(self, spectrum: np.ndarray) -> float:
        """The RMS current at the rating's frequency that would heat one can as this spectrum does."""
        esr = at_temperature(self.can.esr, self.can.T_rated)
        watts = (esr * spectrum).sum(axis=-1)
        return plain(np.sqrt(watts / at_frequency(esr, self.can.f_rated)) / self.parallel)
