"""A real signal's harmonics. On so few samples, a call to numpy's transform takes three times as long as this one."""

import math

import numpy as np

from circuits._model.jit import compiled

from .equations import unit


@compiled
def turns(size: int) -> np.ndarray:
    """exp(-2πi·k / size), for k below size / 2. The size is a power of two."""
    table, known = np.ones(size // 2, np.complex128), 1
    while known < size // 2:
        further = unit(-2 * math.pi * known / size)
        for k in range(known):
            table[known + k] = table[k] * further
        known *= 2
    return table


@compiled
def add_powers(samples: np.ndarray, table: np.ndarray, powers: np.ndarray) -> None:
    """Add |X_k|² to powers[k - 1]. Even and odd samples go through Stockham's algorithm as one complex signal."""
    half = len(samples) // 2
    now, then = np.empty(half, np.complex128), np.empty(half, np.complex128)
    for k in range(half):
        now[k] = complex(samples[2 * k], samples[2 * k + 1])
    apart, middle = np.uintp(1), np.uintp(half // 2)  # an unsigned index is never wrapped
    while apart < half:
        for start in range(np.uintp(0), middle, apart):
            twiddle, out = table[start + start], start + start
            for k in range(apart):
                a, b = now[start + k], now[start + k + middle]
                then[out + k], then[out + k + apart] = a + b, (a - b) * twiddle
        now, then, apart = then, now, apart + apart
    for k in range(1, len(powers) + 1):
        own, mirror = now[k], now[half - k].conjugate()
        twice = own + mirror - 1j * table[k] * (own - mirror)
        powers[k - 1] += (twice.real**2 + twice.imag**2) / 4
