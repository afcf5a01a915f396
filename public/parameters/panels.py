"""An instrument's approved parameters and their history, on its public page."""

from collections import defaultdict
from dataclasses import replace

from django.db.models import Q
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _

from core import clock
from core.charts import chart
from core.panels import panel
from core.tables import Column, Table
from marketdata.instruments.models import Instrument, Kind
from public.parameters import queries
from public.parameters.charts import step_line
from public.parameters.views import COLUMNS, COMING
from riskparams.catalogue import CATALOGUE, Market
from riskparams.register.models import Entry
from riskparams.register.tables import NOTE
from valuation.bond_groups.queries import membership

CHARTED = ("min_margin_rate", "min_concentration_rate")


@panel("public_instrument", order=17)
def parameters(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    today, code = clock.today(), instrument.code
    history = list(queries.instrument_entries().filter(instrument=code))
    if not history:
        return None
    group = membership(today).get(code) if instrument.kind == Kind.BOND else None
    subjects = Q(instrument=code) | Q(instrument="", group=group) if group else Q(instrument=code)
    in_force = queries.published(today).filter(subjects, market__in=list(Market))
    market = Column(
        "market_name", _("Market"), lambda row: Market(row.market).label, exported=False, minor=True
    )
    nothing = _("No published value is in force on this day.")
    now = Table(f"parameters-{code}", [market, *COLUMNS], prefix="parameters", empty=nothing, per_page=20)
    past = Table(f"parameter-history-{code}", [market, *COLUMNS, NOTE], prefix="history", per_page=10)
    ahead = queries.coming(today).filter(subjects)
    section = {
        "in_force": now.bind(request, in_force),
        "history": past.bind(request, history),
        "chart": _chart(history),
        "coming": ahead.exists()
        and replace(COMING, search=(), filters=(), prefix="coming", per_page=10).bind(request, ahead),
    }
    return render_to_string("public/parameters/instrument.html", section)


def _chart(history: list[Entry]) -> SafeString | None:
    series = defaultdict(list)
    for entry in history:
        if entry.parameter in CHARTED:
            series[entry.parameter, entry.market].append(entry)
    several = len({market for _name, market in series}) > 1
    lines = [
        step_line(entries, f"{CATALOGUE[name].label}" + f" · {Market(market).label}" * several)
        for (name, market), entries in sorted(series.items(), reverse=True)
    ]
    layout = {"yaxis_ticksuffix": "%", "yaxis_rangemode": "tozero", "showlegend": True}
    return chart(lines, _("History of the parameters"), height=260, **layout) if lines else None
