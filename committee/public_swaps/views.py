from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from core.access import public
from riskparams.fx.display import swaps_page


@public
def swaps(request: HttpRequest) -> HttpResponse:
    return render(request, "committee/public_swaps/swaps.html", swaps_page(request, public=True))
