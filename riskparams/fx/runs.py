"""The FX market's daily run, and its swap rates' section of the quarterly review."""

import numpy as np

from audit.runs.services import RunKind
from core.i18n import msg
from marketdata.instruments.models import Kind
from marketdata.instruments.queries import instrument_frame
from riskparams.catalogue import Market
from riskparams.daily.participants import OWN_INPUTS
from riskparams.daily.queries import run_kind
from riskparams.formulas.fx.day import calculate
from riskparams.fx.gathering import with_own_parameters
from riskparams.reviews.rates import RateHistory, rate_section
from riskparams.reviews.sections import SECTIONS, Scope
from valuation.formulas.swaps import SWAP_TENORS
from valuation.swaps.queries import swap_history

FX_DAY = RunKind(run_kind(Market.FX), msg("Daily figures of the FX market"), calculate)


def _swap_rates(scope: Scope) -> RateHistory:
    """Every currency at every key tenor. RM 42.6-9."""
    currencies = instrument_frame(scope.applies_on, [Kind.CURRENCY])["instrument"].tolist()
    history = swap_history(scope.days, currencies)
    rates = np.hstack([np.empty((len(scope.days), 0)), *history.values()])
    return RateHistory(scope.days, [(code, tenor) for code in currencies for tenor in SWAP_TENORS], rates)


OWN_INPUTS.add(Market.FX, with_own_parameters)
SECTIONS.register(rate_section("swap_rates", Market.FX, _swap_rates))
