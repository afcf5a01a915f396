"""What a release published is logged at the upgrade, and an outsider can recalculate it."""

from collections import Counter

from django.test import Client

from audit.runs.models import Run
from public.log.models import LogEntry
from riskparams.daily.queries import day_runs
from riskparams.daily.results import Bound, Figures
from riskparams.shifts.models import Revision
from tests import releases
from tests.witnessing import report, witness


@releases.first_only
def test_the_witness_recalculates_every_market_of_the_upgraded_release(upgraded):
    kinds = Counter(entry.kind for entry in LogEntry.objects.all() if entry.content.get("at_upgrade"))
    assert kinds["day"] == Run.objects.filter(kind__startswith="daily.", published_at__isnull=False).count()
    assert kinds["shift"] == Revision.objects.count() > 0
    assert kinds.total() == LogEntry.objects.count() - 1

    said, runs = report(witness(everything=True)), day_runs(published=True)
    assert len(runs) == 3
    for run in runs:
        margins = Figures.objects.filter(run=run, revision=0, margin_rate__isnull=False).count()
        bounds = Bound.objects.filter(run=run, revision=0)
        corridors = bounds.filter(kind__in=["price", "repo", "swap"]).count()
        counts = f"Margin rates: {margins}. Ranges: {bounds.count() - corridors}. Corridors: {corridors}."
        assert f"(day {run.market} {run.as_of}). {counts}" in said

        code = bounds.first().instrument.code
        page = Client().get(f"/why/{run.market}/{run.as_of}/{code}/")
        assert "give the published figures." in page.text
