"""The choice is a link, not a form, so that public pages carry no token and can be cached."""

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse, HttpResponseRedirect
from django.urls import path
from django.utils.http import url_has_allowed_host_and_scheme

from core.access import public
from core.models import User

YEAR = 365 * 24 * 3600


@public
def choose_language(request: HttpRequest, code: str) -> HttpResponse:
    if code not in dict(settings.LANGUAGES):
        raise Http404
    if request.user.is_authenticated:
        User.objects.filter(pk=request.user.pk).update(language=code)
    target = request.GET.get("next", "")
    response = HttpResponseRedirect(target if url_has_allowed_host_and_scheme(target, None) else "/")
    response.set_cookie(settings.LANGUAGE_COOKIE_NAME, code, max_age=YEAR, samesite="Lax")
    return response


urlpatterns = [path("language/<slug:code>/", choose_language, name="language")]
