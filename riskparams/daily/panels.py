from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from core.access import Permission, request_permissions
from core.panels import panel
from marketdata.instruments.models import Instrument
from riskparams.daily import history
from riskparams.daily.charts import CHART_DAYS, daily_history, history_charts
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
    rows = daily_history(instrument, published=public)
    recent = list(rows[:CHART_DAYS])
    if not recent:
        return None
    context = {
        "latest": recent[0],
        "unit": unit_of(recent[0]),
        "charts": history_charts(recent),
        "table": history_table(instrument.code, recent[0].run.market, public=public).bind(request, rows),
        "public": public,
    }
    return render_to_string("riskparams/daily/instrument.html", context)
