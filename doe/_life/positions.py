"""Where failures stand on a probability plot, when some units outlive the test or fail between inspections."""

import numpy as np

from .likelihood import Lives


def _kaplan_meier(lives: Lives) -> tuple[np.ndarray, np.ndarray]:
    """The times of failure, and the share of all units that fails at each."""
    times, place = np.unique(lives.time, return_inverse=True)
    at_risk = np.bincount(place, lives.count)[::-1].cumsum()[::-1]
    surviving = np.cumprod(1 - np.bincount(place, lives.count * lives.failed) / at_risk)
    return times, -np.diff(surviving, prepend=1)


def _turnbull(lives: Lives) -> tuple[np.ndarray, np.ndarray]:
    """The ends of the intervals that can hold failures, and the self-consistent share of all units in each."""
    low = np.where(lives.exact, np.nextafter(lives.high, 0), lives.low)
    ends = np.unique(lives.high)
    before = np.concatenate([[-1], ends[:-1]])
    ends = ends[np.searchsorted(np.sort(low), ends) > np.searchsorted(np.sort(low), before)]  # some interval opens here
    first, last = np.searchsorted(ends, low, "right"), np.searchsorted(ends, lives.high, "right")
    shares = np.full(len(ends), 1 / len(ends))
    for _ in range(5000):
        total = np.concatenate([[0], shares.cumsum()])
        weight = lives.count / (total[last] - total[first]) / lives.count.sum()
        growth = (np.bincount(first, weight, len(total)) - np.bincount(last, weight, len(total))).cumsum()[:-1]
        shares = shares * growth
        if growth.max() < 1 + 1e-7:
            break
    return ends, np.where(shares > 1e-3 / lives.count.sum(), shares, 0)


def plotting_positions(lives: Lives) -> tuple[np.ndarray, np.ndarray]:
    """Times, and the share failed by each: the middle of the step at an exact time, and its top at an inspection."""
    is_timed = (lives.exact | ~lives.failed).all()
    times, steps = _kaplan_meier(lives) if is_timed else _turnbull(lives)
    shares = steps.cumsum() - np.where(np.isin(times, lives.high[lives.exact]), steps / 2, 0)
    shown = (steps > 0) & np.isfinite(times) & (shares < 1 - 0.01 / lives.count.sum())
    return times[shown], shares[shown]
