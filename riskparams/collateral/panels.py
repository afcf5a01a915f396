from django.http import HttpRequest
from django.utils.safestring import SafeString

from core.panels import panel
from riskparams.collateral.corrections import subject_of
from riskparams.collateral.display import change_section
from riskparams.safeguards.models import Batch


@panel("batch")
def correction_in_tenge(request: HttpRequest, batch: Batch) -> SafeString | None:
    return change_section(request, subject_of(batch))
