from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from core.access import public_cached
from riskparams.swaps.display import swaps_page


@public_cached
def swaps(request: HttpRequest) -> HttpResponse:
    return render(request, "public/swaps/swaps.html", swaps_page(request, public=True))
