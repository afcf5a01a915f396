from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from core.access import Permission, request_permissions
from core.panels import panel
from marketdata.instruments.models import Instrument
from riskparams.daily import history
from riskparams.daily.charts import daily_history, history_charts
from riskparams.daily.queries import with_nearest_bounds
from riskparams.daily.results import Figures
from riskparams.daily.sheets import history_table, unit_of
from riskparams.daily.tables import standing_badge


@panel("home", order=40)
def last_run(request: HttpRequest, subject: None) -> SafeString | None:
    if Permission.RUN_CALCULATIONS not in request_permissions(request):
        return None
    version = history.latest_versions().first()
    if version:
        version.corrected = bool(history.corrected([version]))  # type: ignore[attr-defined]
    context = {
        "version": version,
        "badge": version and standing_badge(version),
        "stale": history.stale_days(),
    }
    return render_to_string("riskparams/daily/home.html", context, request)


@panel("instrument", order=15)
def daily_figures(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    return _instrument_section(request, instrument, public=False)


@panel("public_instrument", order=15)
def published_figures(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    return _instrument_section(request, instrument, public=True)


def _instrument_section(request: HttpRequest, instrument: Instrument, *, public: bool) -> SafeString | None:
    history = daily_history(instrument, published=public)
    first = Figures.objects.filter(pk__in=history.values("pk")[:1])
    rows, newest = (
        with_nearest_bounds(each).select_related("run", "instrument") for each in (history, first)
    )
    if (latest := newest.first()) is None:
        return None
    context = {
        "latest": latest,
        "unit": unit_of(latest),
        "charts": history_charts(instrument, history),
        "table": history_table(instrument.code, latest.run.market, public=public).bind(request, rows),
        "public": public,
    }
    return render_to_string("riskparams/daily/instrument.html", context)
