"""From the harmonics of a period to a spectrum."""

import numpy as np

from circuits._model.jit import entry


@entry
def shared_lines(phasors: np.ndarray, period: float, whole: float, nodes: np.ndarray) -> np.ndarray:
    """The whole mean square, with each harmonic's shared between the two frequencies around it among the nodes.

    What the harmonics leave goes to 1.5 times the last.
    """
    found, below, total, count = np.zeros(len(nodes)), 0, 0.0, len(phasors)
    for line in range(count + 1):
        if line < count:
            f, square = (line + 1) / period, phasors[line].real ** 2 + phasors[line].imag ** 2
        else:
            f, square = 1.5 * count / period, max(whole - total, 0.0)
        while below < len(nodes) - 2 and nodes[below + 1] <= f:
            below += 1
        up = min(max((f - nodes[below]) / (nodes[below + 1] - nodes[below]), 0.0), 1.0)
        found[below] += square * (1 - up)
        found[below + 1] += square * up
        total += square
    for node in range(len(nodes)):
        found[node] *= whole / max(total, 1e-300)
    return found
