from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from core.access import public_cached
from core.exports import XLSX_TYPE, attachment
from core.forms import day_from
from public.workbook.writing import workbook
from valuation.prices.queries import valuation_on


def prices_workbook(request: HttpRequest) -> HttpResponse:
    """The day in the address, or the last published one before it; by default the latest."""
    run = valuation_on(day_from(request), published=True)
    if run is None:
        raise Http404(_("No settlement prices are published for this day."))
    return attachment(workbook(run), f"settlement-prices-{run.as_of}.xlsx", XLSX_TYPE)


@public_cached
def download(request: HttpRequest) -> HttpResponse:
    return prices_workbook(request)
