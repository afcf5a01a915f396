from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from core.api import CharField, Routes, serializer
from riskparams.safeguards.api import CHANGED
from riskparams.safeguards.changes import listed
from riskparams.safeguards.models import Correction

routes = Routes("Public")

CORRECTION = serializer(
    "PublicCorrection",
    Correction,
    "number source first_day last_day count published_at",
    note=CharField("public_note"),
)


@routes.rows("public/corrections/", CORRECTION)
def corrections(request: HttpRequest) -> QuerySet[Correction]:
    """Every change to figures that were already published, the latest first."""
    return Correction.objects.order_by("-number")


@routes.get("public/corrections/<int:number>/", CORRECTION)
def correction(request: HttpRequest, number: int) -> Correction:
    """One correction."""
    return get_object_or_404(Correction, number=number)


@routes.rows("public/corrections/<int:number>/figures/", CHANGED)
def figures(request: HttpRequest, number: int) -> list[Any]:
    """Each changed figure. Its earlier value was in force from `before_since` until the correction."""
    return listed(correction(request, number).changes_id)


urlpatterns = routes.patterns()
