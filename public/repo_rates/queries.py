from datetime import date

from django.db.models import F, QuerySet

from audit.runs.models import Run
from audit.runs.queries import current
from valuation.rates.models import IndicativeRepoRate
from valuation.rates.runs import INDICATIVE_REPO_RATES


def repo_run_on(day: date | None = None, *, published: bool = True) -> Run | None:
    """The current run of `day`, else of the last day before it that has one; by default the latest."""
    runs = current(INDICATIVE_REPO_RATES, published=published).filter(as_of__lte=day or date.max)
    return runs.order_by("as_of").last()


def rates_of(run: Run | None) -> QuerySet[IndicativeRepoRate]:
    """By sample and tenor, each with the day on which it `applies_on`."""
    rows = IndicativeRepoRate.objects.filter(run=run).annotate(applies_on=F("run__applies_on"))
    return rows.order_by("-sample", "tenor")
