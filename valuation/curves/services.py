"""Making curves from what has been imported."""

from dataclasses import dataclass
from datetime import date
from hashlib import blake2b

import pandas as pd

from audit.jobs.models import Job
from audit.jobs.services import enqueue
from audit.runs.models import Run
from audit.runs.services import Computed, compute, store
from audit.trail.services import action
from core.access import Actor, Permission, require
from core.bulk import read_frame
from core.errors import InvalidInput
from core.i18n import Message, msg
from valuation.curves.models import GovernmentYield, PublishedCurve
from valuation.curves.queries import current_curves
from valuation.curves.runs import CURVES, CurveInputs, CurveResults
from valuation.curves.storing import CURVE_ROWS
from valuation.formulas.curve_table import KEY, subject_of
from valuation.formulas.curves import PARAMETERS

FIT_JOB = "curves"


@dataclass(frozen=True)
class Built:
    """What building curves did. There is no run when every curve was up to date."""

    run: Run | None = None
    curves: int = 0
    failures: tuple[Message, ...] = ()
    warnings: tuple[Message, ...] = ()


@action(Permission.RUN_CALCULATIONS)
def request_curves(actor: Actor, start: date, end: date) -> Job:
    """Queue the job that builds, checks and publishes the curves of these days."""
    if start > end:
        raise InvalidInput(
            msg("The first day %(start)s is after the last day %(end)s.", start=start, end=end)
        )
    return enqueue(actor, FIT_JOB, {"start": start, "end": end})


def build_curves(actor: Actor, start: date, end: date | None = None) -> Built:
    """Make the curve of each currency and day from `start` to `end` whose inputs are new or have changed.

    Published parameters are taken as they are; otherwise the day's yields are fitted. A day that fails is
    recorded with its reason, and the curve before it stays in force.
    """
    require(actor, Permission.RUN_CALCULATIONS)
    days = {"date__range": (start, end or start)}
    yields = read_frame(GovernmentYield.objects.filter(**days).order_by(*KEY, "term"), *KEY, "term", "value")
    published = read_frame(PublishedCurve.objects.filter(**days).order_by(*KEY), *KEY, *PARAMETERS)
    made = {
        (currency, day): mark
        for currency, day, mark in current_curves().filter(**days).values_list(*KEY, "fingerprint")
    }
    marks = dict.fromkeys(made, "") | _fingerprints(yields, published)  # an import can be undone
    due = {key: mark for key, mark in sorted(marks.items()) if made.get(key) != mark}
    if not due:
        return Built()

    asked = pd.DataFrame(list(due), columns=KEY).astype({"date": yields["date"].dtype})
    computed = compute(
        CURVES, CurveInputs(days=asked, yields=_only(yields, due), published=_only(published, due))
    )
    run = _keep(actor, computed, due)
    curves, messages = computed.results["curves"], computed.results["warnings"]
    failed = {subject_of(*key) for key in _keys(curves[curves["tau"].isna()])}
    return Built(
        run,
        len(curves) - len(failed),
        failures=tuple(message for subject, message in messages.items() if subject in failed),
        warnings=tuple(message for subject, message in messages.items() if subject not in failed),
    )


def unpublished_runs(start: date, end: date) -> list[Run]:
    """The runs behind those of these days' latest curves that are not public yet."""
    recent = current_curves().filter(date__range=(start, end))
    return list(Run.objects.filter(pk__in=recent.values("run"), published_at=None).order_by("pk"))


@action(Permission.RUN_CALCULATIONS)
def _keep(actor: Actor, computed: Computed[CurveResults], marks: dict[tuple[str, date], str]) -> Run:
    run = store(actor, computed, as_of=max(day for _, day in marks))
    fingerprints = [marks[key] for key in _keys(computed.results["curves"])]
    CURVE_ROWS.write(run, CURVE_ROWS.columns(computed.results) | {"fingerprint": fingerprints})
    return run


def _keys(frame: pd.DataFrame) -> list[tuple[str, date]]:
    return list(zip(frame["currency"], frame["date"].dt.date, strict=True))


def _only(frame: pd.DataFrame, keys: dict[tuple[str, date], str]) -> pd.DataFrame:
    return frame.loc[[key in keys for key in _keys(frame)]].reset_index(drop=True)


def _fingerprints(*frames: pd.DataFrame) -> dict[tuple[str, date], str]:
    """A digest of the numbers that each currency and day has in the frames."""
    numbers: dict[tuple[str, date], bytes] = {}
    for frame in frames:
        for key, row in zip(_keys(frame), frame.drop(columns=KEY).to_numpy("<f8"), strict=True):
            numbers[key] = numbers.get(key, b"") + row.tobytes()
    return {key: blake2b(content, digest_size=16).hexdigest() for key, content in numbers.items()}
