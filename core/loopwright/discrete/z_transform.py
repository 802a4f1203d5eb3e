"""The numerator of the z-transform of a sampled impulse response.

Under fast sampling its coefficients differ by many decades, and stiff or repeated poles make
them differences of nearly equal numbers. So they are computed in decimal arithmetic, with as many
digits as the spread of the roots calls for.

Time is counted in samples, and polynomials are lists with the highest power first. For a proper
fraction N/D with D monic, the sum of the residues of f N/D is the leading coefficient of the
remainder of f N by D. That gives the impulse response, with f = exp(st), without partial
fractions, so repeated poles need no care.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from decimal import MAX_EMAX, MIN_EMIN, Context, Decimal, localcontext
from operator import mul

from loopwright.discrete.precise_roots import Polynomial, differentiated, factor
from loopwright.discrete.sampling import check_growth
from loopwright.systems.errors import InputError
from loopwright.systems.transfer import Rational

ZERO, ONE = Decimal(0), Decimal(1)
SPARE_DIGITS = 30
MOST_DIGITS = 1200
FASTEST_ROOT = 1e18  # times the sampling rate
UNDERFLOW = 700.0  # nepers


def transform_numerator(
    zeros: Sequence[complex], poles: Sequence[complex], ts: float, order: int, advance: float
) -> Rational:
    """P in T^(1 - order) sum f((k + advance) T) z^-k = z P(z - 1) / prod(z - exp(pole T)).

    f is the impulse response of prod(s - zero) / prod(s - pole), which is strictly proper.
    """
    speed = max(abs(pole) for pole in poles) * ts
    if not speed < FASTEST_ROOT:
        raise InputError(
            f"A pole at {speed / ts:g} rad/s is too fast to sample every {ts:g} s. "
            "Leave it out, or shorten the sample time."
        )
    decay = min(-pole.real for pole in poles) * ts
    digits = _digits_needed(zeros, poles, ts, decay)
    with localcontext(Context(prec=digits, Emin=MIN_EMIN, Emax=MAX_EMAX)):
        period = +Decimal(ts)
        ring = _Remainders(_expand(poles, period), speed, digits)
        numerator = [ZERO] * (len(poles) - len(zeros) - 1) + _expand(zeros, period)
        if advance:
            numerator = ring.product(numerator, ring.exponential(advance))
        scale = period ** (len(poles) - len(zeros) - order)
        result = factor([scale * term for term in _numerator_in_z(ring, numerator)])
    if not result.gain and decay < UNDERFLOW / 2:
        raise InputError(
            f"At a sample time of {ts:g} s the sampled model's gain is too small to compute with. "
            "Lower the order, or lengthen the sample time."
        )
    return result


class _Remainders:
    """Arithmetic on the remainders of polynomials in s by one monic denominator."""

    def __init__(self, denominator: Polynomial, speed: float, digits: int) -> None:
        self.tail = denominator[1:]
        self.speed = speed  # the size of the largest root
        self.digits = digits

    def times_s(self, value: Polynomial, plus: Decimal = ZERO) -> Polynomial:
        top = value[0]
        return [low - top * term for low, term in zip([*value[1:], plus], self.tail, strict=True)]

    def multiples(self, value: Polynomial) -> list[Polynomial]:
        """The value times each power of s, the highest first."""
        rows = [value]
        for _ in self.tail[1:]:
            rows.append(self.times_s(rows[-1]))
        return rows[::-1]

    def product(self, first: Polynomial, second: Polynomial) -> Polynomial:
        return [_dot(first, column) for column in zip(*self.multiples(second), strict=True)]

    def exponential(self, time: float) -> Polynomial:
        """exp(s time), by a Taylor series over a short time and repeated squaring."""
        squarings = max(math.frexp(self.speed * time)[1], 0)
        step = Decimal(time) / 2**squarings
        terms = [ONE]
        count = len(self.tail) + _series_length(self.speed * time / 2**squarings, self.digits)
        for power in range(1, count):
            terms.append(terms[-1] * step / power)
        value = terms[: -len(self.tail) - 1 : -1]
        for term in terms[-len(self.tail) - 1 :: -1]:
            value = self.times_s(value, term)
        for _ in range(squarings):
            value = self.product(value, value)
        return value


def _numerator_in_z(ring: _Remainders, numerator: Polynomial) -> Polynomial:
    """The denominator in z - 1, times the series whose terms are the response's differences."""
    size = len(ring.tail)
    difference = ring.exponential(1.0)
    difference[-1] -= 1
    multiples = ring.multiples(difference)
    # D'/D has a residue of one at each pole, so it yields the power sums of the poles in z - 1.
    slope = differentiated([ONE, *ring.tail])
    residue_sum = [ONE] + [ZERO] * (size - 1)
    differences, power_sums, denominator = [numerator[0]], [], [ONE]
    for power in range(1, size):
        residue_sum = [_dot(residue_sum, multiple) for multiple in multiples]
        differences.append(_dot(residue_sum, numerator))
        power_sums.append(_dot(residue_sum, slope))
        denominator.append(-_dot(power_sums, denominator[::-1]) / power)  # Newton's identities
    return [_dot(denominator, differences[index::-1]) for index in range(size)]


def _digits_needed(
    zeros: Sequence[complex], poles: Sequence[complex], ts: float, decay: float
) -> int:
    """Enough digits for the smallest coefficient to survive beside the largest term."""
    growths = [pole.real * ts for pole in poles if pole.real > 0]
    check_growth(sum(growths), ts)
    sizes = [math.log10(abs(root)) + math.log10(ts) for root in (*zeros, *poles) if root]
    largest = max([0.0, *sizes])
    spread = sum(largest - size for size in sizes) + largest * (poles.count(0) + 1)
    nepers = len(poles) * max(growths, default=0.0) + min(max(decay, 0.0), UNDERFLOW)
    return min(SPARE_DIGITS + 2 * len(poles) + int(spread + nepers / math.log(10)), MOST_DIGITS)


def _series_length(radius: float, digits: int) -> int:
    """How many terms of exp(radius) are larger than 10^-digits."""
    count, exponent = 1, 0.0
    while radius and exponent > -digits:
        exponent += math.log10(radius) - math.log10(count)
        count += 1
    return count


def _expand(roots: Sequence[complex], scale: Decimal) -> Polynomial:
    """The monic polynomial with these roots times `scale`."""
    result = [ONE]
    for root in roots:
        real = Decimal(root.real) * scale
        if not root.imag:
            result = [a - real * b for a, b in zip([*result, ZERO], [ZERO, *result], strict=True)]
        elif root.imag > 0:
            square = real * real + (Decimal(root.imag) * scale) ** 2
            shifts = [*result, ZERO, ZERO], [ZERO, *result, ZERO], [ZERO, ZERO, *result]
            result = [a - 2 * real * b + square * c for a, b, c in zip(*shifts, strict=True)]
    return result


def _dot(first: Sequence[Decimal], second: Sequence[Decimal]) -> Decimal:
    return sum(map(mul, first, second), ZERO)
