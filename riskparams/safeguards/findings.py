"""Running every check on a day, and telling what is new from what was already there."""

from collections.abc import Callable, Iterable, Sequence
from datetime import date, timedelta

from django.db.models import Max

from audit.runs.models import Run
from riskparams.daily.models import EndOfDay
from riskparams.safeguards import data_checks, figure_checks, price_checks, rate_checks, stuck
from riskparams.safeguards.evidence import imports_of
from riskparams.safeguards.examining import Examination, Found
from riskparams.safeguards.models import Batch, Check, Finding, Source, State

CAP_MEMORY = timedelta(days=14)
"""After a move that was accepted, a rate may reach its maximum days later, and again before each weekend."""

CHECKS: Sequence[Callable[[Examination], Iterable[Found]]] = (
    data_checks.basis,
    data_checks.coverage,
    data_checks.repeats,
    price_checks.moves,
    rate_checks.central_rates,
    rate_checks.fixings,
    rate_checks.futures,
    rate_checks.reference_series,
    rate_checks.curves,
    rate_checks.interest_rates,
    price_checks.disagreements,
    price_checks.placeholders,
    figure_checks.caps,
    data_checks.ages,
    figure_checks.shapes,
    stuck.stuck_rates,
)


def examine(exam: Examination) -> list[Found]:
    """What the checks find, each thing once."""
    found: dict[str, Found] = {}
    for check in CHECKS:
        for each in check(exam):
            found.setdefault(each.identity, each)
    return list(found.values())


def already_there(day: date, batch: Batch | None = None) -> dict[str, date]:
    """Since when each finding has stood, of those that went out with this day or the last one before it."""
    public = Batch.objects.filter(state=State.PUBLISHED, first_day__lte=day)
    earlier = public.filter(first_day__lt=day, source__in=(Source.END_OF_DAY, Source.VALUATION))
    lasts = dict(earlier.values_list("source").annotate(Max("last_day")))
    days = {day, *(min(last, _day_before(day)) for last in lasts.values())}
    kept = Finding.objects.filter(batch__in=public.filter(last_day__gte=min(days)), date__in=days)
    known = dict(kept.order_by("-since").values_list("key", "since"))
    lately = Finding.objects.filter(batch__state=State.PUBLISHED, date__range=(day - CAP_MEMORY, day))
    for subject, since in lately.filter(check_name__in=(Check.MOVE, Check.CAP)).values_list(
        "subject", "since"
    ):
        known.setdefault(f"{Check.CAP} {subject}", since)
    if batch:
        known = dict(batch.findings.values_list("key", "since")) | known
    return known if Source.END_OF_DAY in lasts else _before_the_checks(day) | known


def keep(batch: Batch, day: date, found: Sequence[Found], known: dict[str, date]) -> None:
    """Store a day's findings, inside an action."""
    rows = Finding.objects.bulk_create(
        Finding(
            batch=batch,
            date=day,
            check_name=each.check,
            subject=each.subject[:80],
            key=each.identity,
            message=each.message.to_json(),
            about=dict(each.about),
            since=known.get(each.identity, day),
            is_new=each.identity not in known and each.check != Check.STUCK,
        )
        for each in found
    )
    new = [(row, each) for row, each in zip(rows, found, strict=True) if row.is_new]
    link = Finding.imports.through
    link.objects.bulk_create(
        link(finding_id=row.pk, import_id=source)
        for (row, _each), sources in zip(new, imports_of(day, [each for _row, each in new]), strict=True)
        for source in sources
    )


def _day_before(day: date) -> date:
    return EndOfDay.objects.filter(date__lt=day).aggregate(last=Max("date", default=day))["last"]


def _before_the_checks(day: date) -> dict[str, date]:
    """An upgraded installation goes on publishing: what its last public day already had is not new."""
    last = (
        EndOfDay.objects.filter(date__lt=day, published_at__isnull=False).order_by("date", "version").last()
    )
    if last is None:
        return {}
    runs = list(Run.objects.filter(pk__in=last.steps.values("runs"), published_at__isnull=False))
    found = examine(Examination(last.date, runs, is_end_of_day=True))
    return {each.identity: last.date for each in found if each.check != Check.BASIS}
