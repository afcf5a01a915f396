"""What a correction of daily figures does to the participants' collateral."""

from audit.runs.models import Run
from core.access import Actor
from riskparams.catalogue import Market
from riskparams.collateral.changes import record_change
from riskparams.collateral.figures import stored_day
from riskparams.daily.queries import run_kind
from riskparams.safeguards.models import Batch


def subject_of(batch: Batch) -> str:
    return f"batch {batch.pk}"


def record_correction(actor: Actor, batch: Batch) -> None:
    """On its last day, and before any shift: the new figures get theirs only when they are published."""
    daily = Run.objects.filter(kind__in=[run_kind(each) for each in Market], as_of=batch.last_day)
    before, after = (
        [stored_day(run, shifts=False) for run in runs.order_by("version")]
        for runs in (daily.filter(pk__in=batch.replaces), daily.filter(batches=batch))
    )
    record_change(actor, subject_of(batch), before, after)
