from audit.runs.services import RunKind
from core.i18n import msg
from riskparams.formulas.shifts.family import calculate

SHIFT = RunKind("shift", msg("Intraday shift"), calculate)
