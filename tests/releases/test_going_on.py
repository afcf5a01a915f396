"""A release's installation goes on publishing after its upgrade, with no new decision."""

from datetime import date, timedelta

import pytest
from django.db.models import DateField

from audit.trail.verification import verify
from core import clock
from core.access import SYSTEM
from marketdata.history.models import Price
from marketdata.reference.models import ReferenceValue
from marketdata.trading.models import Deal, ExternalQuote, Order, RepoDeal
from riskparams.daily.history import latest_versions
from riskparams.daily.queries import day_runs, figures_in_force
from riskparams.daily.services import run_days
from riskparams.safeguards.services import confirm
from tests import releases
from valuation.curves.models import GovernmentYield, PublishedCurve

pytestmark = pytest.mark.usefixtures("upgraded")

DAY = timedelta(1)


def trade_as_yesterday(today):
    """The same prices and rates, in twice the size."""
    for model in (
        Price,
        ReferenceValue,
        Deal,
        Order,
        RepoDeal,
        ExternalQuote,
        GovernmentYield,
        PublishedCurve,
    ):
        rows = list(model.objects.filter(date=today - DAY))
        for row in rows:
            row.pk = None
            for field in model._meta.fields:
                if (value := getattr(row, field.attname)) is None:
                    continue
                if isinstance(field, DateField):
                    setattr(row, field.name, value + DAY)
                elif field.name in ("quantity", "amount", "turnover"):
                    setattr(row, field.name, value * 2)
        model.objects.bulk_create(rows, ignore_conflicts=True)


def public_prices():
    return {row.instrument.code: float(row.price) for row in figures_in_force(day_runs(published=True))}


def test_the_next_day_is_published_in_every_market(release):
    today, before = date.fromisoformat(releases.facts(release)["today"]), public_prices()
    trade_as_yesterday(today)
    with clock.travel(clock.at(today, 19)):
        run_days(SYSTEM, today)
        batch = latest_versions().get(date=today).batches.get()
        (held,) = batch.findings.filter(is_new=True)  # the newly listed share, as on the days before
        assert "failures: 1. The first is: NOVA No minimum" in str(held.words)
        confirm(SYSTEM, batch.pk, "It stays at full cover.")
        assert [run.as_of for run in day_runs(published=True)] == [today] * 3
        assert public_prices() == pytest.approx(before, rel=0.01)
        assert verify(since=clock.now() - DAY).faults == []
