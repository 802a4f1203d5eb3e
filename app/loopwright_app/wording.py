"""Numbers as they are shown: three figures, a true minus sign, and a unit."""

from __future__ import annotations

import math

ABSENT = "–"
TIME_UNITS = ((1.0, "s"), (1e-3, "ms"), (1e-6, "µs"), (1e-9, "ns"))


def figure(value: float | None, digits: int = 3) -> str:
    if value is None or math.isnan(value):
        return ABSENT
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    text = f"{value + 0.0:.{digits}g}"
    if "e" in text:
        mantissa, exponent = text.split("e")
        text = f"{float(text):.0f}" if 0 < int(exponent) < 6 else f"{mantissa}e{int(exponent)}"
    return text.replace("-", "−")


def fixed(value: float, decimals: int) -> str:
    return f"{round(value, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def degrees(value: float) -> str:
    return f"{fixed(value, 1)}°"


def decibels(value: float) -> str:
    if math.isinf(value):
        return f"{figure(value)} dB"
    return f"{fixed(value, 2 if abs(value) < 10 else 1)} dB"


def percent(value: float | None) -> str:
    if value is None:
        return ABSENT
    return f"{fixed(value, 1) if value < 1000 else figure(value)} %"


def seconds(value: float | None, digits: int = 3) -> str:
    if value is None:
        return ABSENT
    size, unit = next((pair for pair in TIME_UNITS if value >= pair[0] / 10), TIME_UNITS[0])
    return f"{figure(value / size, digits)} {unit}"


def digits_near_one(point: complex, digits: int) -> int:
    """Enough figures to give `digits` of a point's distance from 1."""
    distance = abs(point - 1)
    return min(15, digits + int(-math.log10(distance))) if 0 < distance < 1 else digits


def point_text(point: complex, *, pair: bool = False, near_one: bool = False) -> str:
    """A complex number. `near_one` adds the figures that tell a point in z from z = 1."""
    real = figure(point.real, digits_near_one(point, 3) if near_one else 3)
    if not point.imag:
        return real
    sign = "±" if pair else "+" if point.imag > 0 else "−"
    return f"{real} {sign} {figure(abs(point.imag))}j"
