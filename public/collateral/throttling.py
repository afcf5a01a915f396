from django.conf import settings

from core.api.policies import Throttle

REQUESTS_A_CALCULATION = 40


def calculations_per_minute() -> int:
    return max(settings.API_REQUESTS_PER_MINUTE // REQUESTS_A_CALCULATION, 1)


class CalculatorThrottle(Throttle):
    """The page and the API draw on one allowance for each address."""

    scope = "collateral"

    def get_rate(self) -> str:
        return f"{calculations_per_minute()}/minute"
