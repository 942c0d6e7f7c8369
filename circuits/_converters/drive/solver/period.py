"""Choose the period to solve.

The link repeats after a sixth of a line cycle (half, with unbalance), a sixth of an output cycle
and, where that count of sixths is odd, an odd count of carrier halves. So the default drive
repeats after 1/360 s.

Frequencies with no short common period are moved a little to get one. That may lock an
inverter harmonic onto a supply harmonic which it really drifts past. Copies of the period with
shifted phases then average the false lock away, and keep the locks that are real.
"""

import math

from circuits._model.jit import compiled

from .records import MAX_STEPS, Circuit, Period

OUT_TOLERANCE = 0.004
CARRIER_TOLERANCE = 0.01
EXACT = 1e-9


@compiled
def out_phase_of(copy: int, out_shift: int, copies: int) -> float:
    """The output's angle at the start of this copy of the period."""
    return 2 * math.pi / 3 * (copy * out_shift % copies) / copies


@compiled
def _resonance(c: Circuit) -> float:
    L = c.L + 2 * c.bridges * c.L_ac
    return 1 / (2 * math.pi * math.sqrt(L * c.C)) if L > 0 else 0.0


@compiled
def _leeway(c: Circuit, f: float) -> float:
    """The share of its tolerance that a harmonic at f may use: less on the flank of the filter's resonance."""
    f_0 = _resonance(c)
    if f_0 == 0:
        return 1.0
    x = f / f_0
    slope = 2 * min(x * x, 1.0) / math.hypot(1 - x * x, 2 * math.pi * f * c.C * (c.R_F + c.esr))
    return 1 / min(max(2 * slope, 1.0), 40.0)


@compiled
def _keeps_locks(c: Circuit, p: Period, sector: int) -> bool:
    """Whether the inverter harmonics r·f_PWM + 3q·f_out meet supply harmonics as they really do."""
    highest = max(60 * c.f_line, 3 * _resonance(c))
    for r in range(4):
        for q in range(2 if r == 0 else -6 - r % 2, 8, 2):
            f = r * c.f_PWM + 3 * q * c.f_out
            if abs(f) > highest:
                continue
            order = f * sector / (6 * c.f_line)
            real = abs(order - round(order)) < EXACT
            meets = (r * p.carrier_halves + q * p.out_sixths) // 2 % (p.line_sixths // sector) == 0
            locked = meets and (r * p.carrier_shift + q * p.out_shift) % p.copies == 0
            strong = r == 0 or abs(q) <= 4
            if locked != real and (real or strong):
                return False
    return True


@compiled
def _add_copies(c: Circuit, a: int, k: int, j: int, sector: int, out_exact: bool) -> Period:
    """The fewest copies that keep the locks and sample enough phases to find the ripple's peaks."""
    for copies in (1, 3, 5, 7, 11, 13, 17):
        covered = j * copies >= 48 if c.f_out == c.f_line else j * copies >= 160 and a * copies >= 12 * sector
        if (not covered and copies < 17) or (copies > 1 and a // sector % copies == 0):
            continue
        for carrier_shift in (1, 0):
            for n in range(copies):
                out_shift = (n + (0 if out_exact else 2)) % copies
                period = Period(a, k, j, copies, out_shift, carrier_shift)
                if (carrier_shift or out_shift) and _keeps_locks(c, period, sector):
                    return period
    return Period(a, k, j, 0, 0, 0)


@compiled
def choose_period(c: Circuit, max_step: float) -> Period:
    """A short exact period if there is one, else the cheapest that stands in for it."""
    sector = 3 if c.unbalance > 0 else 1
    out_tolerance = OUT_TOLERANCE * min(2 * _leeway(c, 6 * c.f_out), 2 * _leeway(c, 12 * c.f_out), 1.0)
    carrier_tolerance = CARRIER_TOLERANCE
    for f in (c.f_PWM - 3 * c.f_out, c.f_PWM + 3 * c.f_out, 2 * c.f_PWM, 3 * c.f_PWM, 4 * c.f_PWM):
        carrier_tolerance = min(carrier_tolerance, CARRIER_TOLERANCE * _leeway(c, f))
    # A reference with corners has far sidebands. At a low carrier ratio one can fall near DC, where
    # little opposes it, so the carrier must keep its place among the output's harmonics.
    cornered = c.m > (1.15 if c.svpwm else 1.0) or (c.svpwm and c.R_R > 0)
    ratio_tolerance = 0.01 * c.f_out / c.f_PWM if cornered and c.f_PWM < 80 * c.f_out else 1.0
    most_sixths = MAX_STEPS * 6 * c.f_line / (6 * c.f_PWM + 1 / max_step + 60 * c.f_line)
    best, least_work = Period(0, 0, 0, 0, 0, 0), most_sixths
    for a in range(sector, int(most_sixths) + 1, sector):
        sixths, halves = a * c.f_out / c.f_line, a * c.f_PWM / (3 * c.f_line)
        if a >= least_work and (a > 36 or halves > 500):
            break
        k = round(sixths)
        j = 2 * round((halves - k % 2) / 2) + k % 2
        out_error, carrier_error = abs(k / sixths - 1), abs(j / halves - 1)
        if out_error < EXACT and carrier_error < EXACT:
            return Period(a, k, j, 1, 0, 0)
        near = out_error <= out_tolerance and carrier_error <= carrier_tolerance
        near = near and abs(j / halves - k / sixths) <= ratio_tolerance
        repeats_a_shorter_one = math.gcd(math.gcd(a // sector, k), (j - k) // 2) > 1
        if a < least_work and near and not repeats_a_shorter_one:
            period = _add_copies(c, a, k, j, sector, out_error < EXACT)
            if 0 < a * period.copies < least_work:
                best, least_work = period, a * period.copies
    return best
