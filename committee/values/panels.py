from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from core import clock
from core.access import Permission, request_permissions
from core.panels import panel
from riskparams.catalogue import Market
from riskparams.daily.models import EndOfDay


@panel("unadopted")
def ways_to_adopt(request: HttpRequest, version: EndOfDay) -> SafeString | None:
    """Links to the proposals that would let the day be published."""
    if Permission.PROPOSE not in request_permissions(request):
        return None
    context = {
        "markets": [Market(market) for market in version.unadopted | version.withheld],
        "past_day": version.applies_on if version.applies_on < clock.today() else None,
    }
    return render_to_string("committee/values/adopt.html", context)
