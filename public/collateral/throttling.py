from core.api.policies import Throttle

CALCULATIONS_PER_MINUTE = 30


class CalculatorThrottle(Throttle):
    """The page and the API share one allowance for each address."""

    scope = "collateral"

    def get_rate(self) -> str:
        return f"{CALCULATIONS_PER_MINUTE}/minute"
