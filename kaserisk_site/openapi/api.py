from functools import cache

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.urls import path
from django.utils import translation
from django.utils.translation import gettext_lazy as _
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.renderers import OpenApiJsonRenderer

from core.access import public_cached


@cache
def _document() -> bytes:
    with translation.override("en"):
        return OpenApiJsonRenderer().render(SchemaGenerator().get_schema(public=True), renderer_context={})


@public_cached
def schema(request: HttpRequest) -> HttpResponse:
    """Made once, in English: it depends only on the code."""
    return HttpResponse(_document(), "application/json")


@public_cached
def docs(request: HttpRequest) -> HttpResponse:
    return render(request, "kaserisk_site/openapi/docs.html", {"title": _("API reference")})


urlpatterns = [
    path("schema/", schema, name="api-schema"),
    path("docs/", docs, name="api-docs"),
    path("", docs),
]
