"""The routes that monitoring reads."""

from django.conf import settings
from django.http import HttpRequest, HttpResponse, JsonResponse
from django.utils.crypto import constant_time_compare
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe
from prometheus_client import CONTENT_TYPE_LATEST

from core.access import public
from kaserisk_site.operations.alerts import active_alerts
from kaserisk_site.operations.health import components
from kaserisk_site.operations.metrics import exposition


@public
@never_cache
@require_safe
def health(request: HttpRequest) -> HttpResponse:
    """200 when every component is well, else 503. Alerts are listed, but do not change the status."""
    well = components()
    report = {name: "ok" if ok else "down" for name, ok in {"status": all(well.values()), **well}.items()}
    alerts = list(active_alerts()) if well["database"] else []
    return JsonResponse({**report, "alerts": alerts}, status=200 if all(well.values()) else 503)


@public
@never_cache
@require_safe
def metrics(request: HttpRequest) -> HttpResponse:
    """Takes the bearer token if one is set. Without one, a site with a public address shows no metrics."""
    if settings.METRICS_TOKEN:
        allowed = constant_time_compare(
            request.headers.get("Authorization", ""), f"Bearer {settings.METRICS_TOKEN}"
        )
    else:
        allowed = not settings.PUBLIC_URL
    if not allowed:
        return HttpResponse(status=401, headers={"WWW-Authenticate": "Bearer"})
    return HttpResponse(exposition(), content_type=CONTENT_TYPE_LATEST)
