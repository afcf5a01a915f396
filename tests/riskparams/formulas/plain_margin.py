"""The margin rule for one instrument, a day at a time, in plain Python: the engine's twin."""

from collections.abc import Sequence
from math import ceil, sqrt


def plain_margins(
    prices: Sequence[float],
    may_jump: Sequence[bool],
    days_ahead: Sequence[int],
    *,
    alpha: float,
    step: float = 0.01,
    wait: int = 5,
    floor: float = 0.0,
    concentration_floor: float = 0.0,
    cap: float = 1.0,
    addon: float = 0.0,
) -> list[tuple[float, float]]:
    """(MR, ConcR) from the third day on, with weights 0.06 and 0.03 and horizons of 2 and 5 days."""

    def up(value: float) -> float:
        return ceil(value / step - 1e-9) * step

    rates: list[tuple[float, float]] = []
    smoothed, steps, changed = 0.0, 0, 0
    for day in range(2, len(prices)):
        deviation = max(abs(prices[day] / prices[day - 1] - 1), abs(prices[day] / prices[day - 2] - 1))
        weight = 0.06 if deviation > smoothed else 0.03
        smoothed = sqrt((1 - weight) * smoothed**2 + weight * deviation**2) if rates else deviation
        sigma = smoothed
        if rates and may_jump[day] and deviation > rates[-1][0] + step * 1e-9:
            sigma = max(smoothed, deviation / alpha)
        candidate = ceil(alpha * sigma / step - 1e-9)
        if not rates or candidate > steps:
            steps, changed = candidate, day
        elif candidate < steps and day - changed >= wait:
            steps, changed = steps - 1, day
        base = steps * step * sqrt(1 + days_ahead[day] / 2) + addon
        concentration = max(sqrt(5 / 2) * base, concentration_floor)
        rates.append((min(up(max(base, floor)), cap), min(up(concentration), cap)))
    return rates
