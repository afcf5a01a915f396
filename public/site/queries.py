from django.db.models import Exists, OuterRef, Q, QuerySet

from marketdata.instruments.models import Instrument
from public.parameters.queries import instrument_entries
from riskparams.daily.results import Figures
from valuation.prices.queries import prices_over_time


def published_instruments() -> QuerySet[Instrument]:
    """The instruments that have a public page. Any other's very existence is unpublished."""
    own = OuterRef("pk")
    return Instrument.objects.filter(
        Q(Exists(instrument_entries().filter(instrument=OuterRef("code"))))
        | Q(Exists(Figures.objects.filter(instrument=own, run__published_at__isnull=False)))
        | Q(Exists(prices_over_time(own, published=True).filter(price__isnull=False)))
    ).order_by("code")
