from audit.runs.services import RunKind
from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.daily.queries import run_kind
from riskparams.formulas.stock.day import calculate

STOCK_DAY = RunKind(run_kind(Market.STOCK), msg("Daily figures of the stock and repo market"), calculate)
