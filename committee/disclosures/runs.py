from audit.runs.services import RunKind
from core.i18n import msg
from riskparams.formulas.disclosure import calculate

DISCLOSURE_RUN = RunKind("disclosure", msg("Quarterly disclosure"), calculate)
