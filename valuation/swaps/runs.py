from audit.runs.services import RunKind
from core.i18n import msg
from valuation.formulas.swap_day import calculate

SWAP_RATES = RunKind("swap_rates", msg("Swap rates"), calculate)
