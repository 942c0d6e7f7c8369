"""The drive's time-domain solver: supply, bridges, filter, PWM inverter and load, in periodic steady state.

Read it in this order: equations, diodes, modulator, stepper, linear, shooting, period, measure, distortion, solution.
"""

from .measure import ANGLES
from .records import Circuit
from .signals import Traced, traced
from .solution import Solution, solve

__all__ = ["ANGLES", "Circuit", "Solution", "Traced", "solve", "traced"]
