"""The derivatives market's daily run, and its concentration limits in the quarterly review."""

from audit.runs.services import RunKind
from core.i18n import msg
from riskparams.catalogue import Market
from riskparams.daily.participants import OWN_INPUTS
from riskparams.daily.queries import run_kind
from riskparams.formulas.futures_day import calculate
from riskparams.futures.gathering import with_own_parameters
from riskparams.futures.limits import LIMITS
from riskparams.reviews.sections import SECTIONS

FUTURES_DAY = RunKind(run_kind(Market.DERIVATIVES), msg("Daily figures of the derivatives market"), calculate)

OWN_INPUTS.add(Market.DERIVATIVES, with_own_parameters)
SECTIONS.register(LIMITS)
