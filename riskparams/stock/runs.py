from audit.runs.services import RunKind
from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.daily.participants import OWN_INPUTS
from riskparams.daily.queries import run_kind
from riskparams.formulas.stock.day import calculate
from riskparams.formulas.stock.parts import merge, narrow, split
from riskparams.reviews.rates import rate_section
from riskparams.reviews.sections import SECTIONS
from riskparams.stock.parameters import with_own_parameters
from riskparams.stock.repo_history import repo_history

STOCK_DAY = RunKind(
    run_kind(Market.STOCK), msg("Daily figures of the stock and repo market"), calculate, split, merge, narrow
)
SECTIONS.register(rate_section("repo_rates", Market.STOCK, repo_history))
OWN_INPUTS.add(Market.STOCK, with_own_parameters)
