"""The swap rates at which a defaulter's FX position is carried over. RM 52."""

import numpy as np

from core.explain import SILENT, Shown, Trace
from core.i18n import msg

NATIONAL_BANK_DISCOUNT = 0.01
PROVIDER_ADDON = 0.02


def national_bank_dollar_rate(base_rate: float, sofr: float, trace: Trace = SILENT) -> float:
    """SD_USD = (base rate - 1% - SOFR) / (1 + SOFR), for a swap with the National Bank. RM 52.7."""
    trace.step(msg("Base rate"), base_rate, symbol="R_KZT", shown=Shown.PERCENT)
    trace.step(msg("The dollar's overnight rate"), sofr, symbol="R_USD", shown=Shown.PERCENT)
    return _default_rate(
        (base_rate - NATIONAL_BANK_DISCOUNT - sofr) / (1 + sofr),
        "(R_KZT − 1% − R_USD) / (1 + R_USD)",
        "RM 52.7",
        trace,
    )


def national_bank_tenge_rate(base_rate: float, addon: float, trace: Trace = SILENT) -> float:
    """SD_KZT = base rate + CONST, for a swap with the National Bank. RM 52.7."""
    trace.parameters("default_addon")
    trace.step(msg("Base rate"), base_rate, symbol="R_KZT", shown=Shown.PERCENT)
    return _default_rate(base_rate + addon, "R_KZT + CONST", "RM 52.7", trace)


def provider_tenge_rate(base_rate: float, trace: Trace = SILENT) -> float:
    """SD_KZT = base rate + 2%, for a swap with a provider bank. RM 52.8."""
    trace.step(msg("Base rate"), base_rate, symbol="R_KZT", shown=Shown.PERCENT)
    return _default_rate(base_rate + PROVIDER_ADDON, "R_KZT + 2%", "RM 52.8", trace)


def provider_currency_rate(overnight: float, addon: float, trace: Trace = SILENT) -> float:
    """SD_cur = -(R + CONST) if the overnight rate R >= 0, else -CONST. RM 52.8, with RM-2022's signs."""
    trace.parameters("default_addon")
    trace.step(msg("The currency's overnight rate"), overnight, symbol="R", shown=Shown.PERCENT)
    return _default_rate(-float(np.maximum(overnight, 0) + addon), "−(max(R, 0) + CONST)", "RM 52.8", trace)


def _default_rate(rate: float, formula: str, article: str, trace: Trace) -> float:
    return trace.step(
        msg("Default rate"), rate, symbol="SD", formula=formula, article=article, shown=Shown.PERCENT
    )
