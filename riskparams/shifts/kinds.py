"""A signal that was raised against bounds which a correction has replaced lapses."""

from core import clock
from core.access import Actor
from riskparams.safeguards.models import Correction
from riskparams.safeguards.services import ON_CORRECTED
from riskparams.shifts.models import Signal


def lapse_signals(actor: Actor, correction: Correction) -> None:
    for version in correction.batch.versions.all():
        moved = correction.marks.filter(date=version.date, table="bounds").values("instrument")
        waiting = Signal.objects.filter(
            day=version.applies_on, state=Signal.State.WAITING, instrument__in=moved
        )
        waiting.update(state=Signal.State.LAPSED, decided_at=clock.now())


ON_CORRECTED.add("signals", lapse_signals)
