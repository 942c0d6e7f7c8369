"""Semiconductor loss from tables in current, voltage and temperature.

A device's tables lie on one even grid of currents. What it is asked to do, its duty, lies on the same
grid: five rows that hold the mean current (A) through the switch and through the diode, and the
turn-ons, turn-offs and recoveries in a second. Loss is then one product of table and duty.
"""

from ._charges import Charges as Charges
from ._datasheet import DeviceSheet as DeviceSheet
from ._device import Device, Die, linear_device, sinusoidal_duty
from ._device import along as along
from ._fitted import FittedCycling as FittedCycling
from ._generic import MODULE_CURRENTS as MODULE_CURRENTS
from ._generic import generic_igbt
from ._generic import generic_mosfet as generic_mosfet
from ._generic import generic_rectifier as generic_rectifier
from ._generic import generic_schottky as generic_schottky
from ._generic import papers_igbt as papers_igbt

__all__ = ["Device", "Die", "generic_igbt", "linear_device", "sinusoidal_duty"]
