"""Capacitors: ESR against frequency and temperature, the generic families, banks, hot spot and life."""

from ._cooling import can_resistance as can_resistance
from ._cooling import thermal_resistance as thermal_resistance
from ._esr import FREQUENCIES, esr_table
from ._esr import TEMPERATURES as TEMPERATURES
from ._esr import shared_among_frequencies as shared_among_frequencies
from ._families import FAMILIES as FAMILIES
from ._families import generic_ceramic, generic_electrolytic, generic_film, generic_polymer
from ._fitted import FittedLife as FittedLife
from ._kinds import KINDS as KINDS
from ._records import LIFE_LAWS as LIFE_LAWS
from ._records import Bank, Capacitor
from ._sizes import CHIPS as CHIPS
from ._sizes import generic_volume as generic_volume
from ._sizes import half_voltage as half_voltage

__all__ = [
    "FREQUENCIES", "Bank", "Capacitor", "esr_table", "generic_ceramic", "generic_electrolytic", "generic_film",
    "generic_polymer",
]  # fmt: skip
