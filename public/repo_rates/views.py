from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from core.access import public_cached
from core.forms import day_from
from core.tables import Column, Filter, Table
from public.corrections import marks
from public.repo_rates.queries import rates_of, repo_run_on
from riskparams.prices.columns import EXPORTED_DATE
from valuation.formulas.repo import RepoSample

RATES = Table(
    "indicative-repo-rates",
    [
        EXPORTED_DATE,
        Column("applies_on", _("In force on"), on_page=False),
        Column("sample", _("Sample"), html=lambda row: row.get_sample_display()),
        Column("tenor", _("Tenor, days"), numeric=True),
        Column("days", _("Days to closing"), numeric=True, minor=True),
        Column("rate", _("Rate"), numeric=True, unit="%", places=4),
    ],
    filters=[Filter("sample", _("Sample"), RepoSample.choices)],
    empty=_("No indicative repo rate has been published yet."),
)


@public_cached
def repo_rates(request: HttpRequest) -> HttpResponse:
    asked = day_from(request)
    run = repo_run_on(asked)
    page = {
        "title": gettext("Indicative repo rates"),
        "intro": gettext(
            "The weighted rates of the day's tenge repos, capped at their five-day median and floored at the "
            "base rate. Days to closing count from the day of the trading."
        ),
        "notices": marks.notices(run, ["repo_rates"]),
        "table": RATES.bind(request, rates_of(run)),
    }
    return render(request, "public/prices/page.html", page | {"by_day": True, "asked": asked, "run": run})
