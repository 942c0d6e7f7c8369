"""What the generic families of parts share."""

from collections.abc import Callable, Sequence
from typing import cast

import numpy as np

from circuits._model.arrays import Values


def next_up(needed: Values, sizes: Sequence[float]) -> np.ndarray:
    """The smallest of these rising sizes that is enough, or else the largest."""
    return np.asarray((listed := np.asarray(sizes)).take(listed.searchsorted(needed), mode="clip"))


def named(words: Callable[..., str], *values: Values) -> str:
    """Each design's name for a part."""
    return cast(str, np.frompyfunc(words, len(values), 1)(*values))
