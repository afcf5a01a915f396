from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from core.access import Permission, allow
from riskparams.swaps.display import swaps_page


@allow(Permission.READ)
def swaps(request: HttpRequest) -> HttpResponse:
    return render(request, "riskparams/swaps/swaps.html", swaps_page(request, public=False))
