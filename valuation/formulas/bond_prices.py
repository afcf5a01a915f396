"""A bond's price from a curve, and its price in tenge for risk. VM 14, 19.3; RM 14.4."""

import numpy as np

from core.explain import SILENT, Trace
from core.i18n import msg
from core.numbers import Floats, Ints
from valuation.formulas.cashflows import CashFlows
from valuation.formulas.rounding import round_prices

THEORETICAL_FORMULA = "sum(CF(t) / (exp(G(t)) + Z)^t) - accrued"


def theoretical_price(flows: CashFlows, curve: Floats, spread: Floats) -> Floats:
    """sum CF(t) / (exp(G(t)) + Z)^t - accrued, with G at each payment and Z for each bond. VM 19.3-4.

    With Z = 0 this is sum CF(t) exp(-G(t) t) - accrued, the price of government class 2 (VM 14).
    """
    growth = np.exp(curve) + spread[flows.row]
    factors = np.where(growth > 0, growth, np.nan) ** -flows.payment_terms
    return flows.present_value(np.where(np.isnan(growth), np.nan, factors)) - flows.accrued


def tenge_price(
    price: Floats,
    face: Floats,
    accrued: Floats,
    central_rate: Floats,
    official_rate: Floats,
    places: Ints,
    trace: Trace = SILENT,
) -> Floats:
    """P = price / 100 * face * central rate + accrued * official rate. RM 14.4, 14.6.

    `accrued` is in money and `official_rate` is the National Bank's, both for the next trading day. The
    official rate also converts the face of a currency with no central rate.
    """
    face_rate = np.where(np.isnan(central_rate), official_rate, central_rate)
    trace.step(msg("Face value"), face, symbol="FaceVal")
    trace.step(msg("Exchange rate for the face value"), face_rate, symbol="RateBase")
    trace.step(msg("Accrued interest on the next trading day"), accrued, symbol="accrued_next")
    trace.step(msg("Official rate for the next trading day"), official_rate, symbol="RateNB")
    return trace.step(
        msg("Price in tenge"),
        round_prices(price / 100 * face * face_rate + accrued * official_rate, places),
        symbol="P_T",
        formula="P / 100 * FaceVal * RateBase + accrued_next * RateNB",
        article="RM 14.4",
    )
