"""Calculating, storing, publishing and replaying runs."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Max

from audit.jobs.working import current_job
from audit.runs import bundles, sharing
from audit.runs.bundles import Bundle, Packed
from audit.runs.comparison import Difference, differences
from audit.runs.events import RUN_STORED, RUNS_PUBLISHED
from audit.runs.kinds import RUN_KINDS, RunKind
from audit.runs.models import Run, StoredBundle
from audit.trail.services import action, record
from core import clock
from core.access import Actor, user_of
from core.errors import Refused
from core.explain import SILENT, Trace
from core.i18n import Message, msg

__all__ = [
    "Bundle",
    "Computed",
    "Replay",
    "RunKind",
    "compute",
    "explain",
    "load_inputs",
    "load_results",
    "publish",
    "replay",
    "store",
]


@dataclass(frozen=True)
class Computed:
    """A calculation that is not stored yet."""

    kind: RunKind
    results: Bundle
    packed_inputs: Packed
    packed_results: Packed
    known_at: datetime


@dataclass(frozen=True)
class Replay:
    """How a recalculation compares with the stored results."""

    run: Run
    identical: bool
    differences: list[Difference]

    @property
    def matches(self) -> bool:
        """True when nothing differs by more than float noise."""
        return not self.differences

    def report(self) -> list[Message]:
        """The verdict, then each difference."""
        run = {"number": self.run.pk, "run": self.run}
        if self.identical:
            return [msg("Run %(number)s (%(run)s) matches: the results are identical.", **run)]
        if self.matches:
            return [msg("Run %(number)s (%(run)s) matches, apart from floating-point noise.", **run)]
        return [
            msg("Run %(number)s (%(run)s) gives different results.", **run),
            *(
                msg(
                    "%(place)s was %(stored)s and is now %(replayed)s. Values that differ: %(count)s.",
                    **vars(one),
                )
                for one in self.differences
            ),
        ]


def compute(kind: RunKind | str, inputs: Bundle) -> Computed:
    """Calculate, outside any transaction. The calculation sees the inputs as a replay will read them back."""
    kind = RUN_KINDS[kind] if isinstance(kind, str) else kind
    known_at = clock.now()
    encoded = bundles.encode(inputs)
    packed = bundles.pack(encoded)
    results = sharing.calculate(kind, bundles.decode(encoded))
    return Computed(kind, results, packed, bundles.pack(bundles.encode(results)), known_at)


@action()
def store(
    actor: Actor,
    computed: Computed,
    *,
    market: str = "",
    as_of: date,
    applies_on: date | None = None,
    known_at: datetime | None = None,
) -> Run:
    """Save the day's next version. Call it in the action that writes the result rows.

    `known_at` is the moment at which the inputs were read; by default, when the calculation began.
    """
    same_day = {"kind": computed.kind.name, "market": str(market), "as_of": as_of}
    job = current_job.get()
    run = Run.objects.create(
        **same_day,
        applies_on=applies_on or as_of,
        version=Run.objects.filter(**same_day).aggregate(last=Max("version", default=0))["last"] + 1,
        inputs_id=_keep(computed.packed_inputs),
        results_id=_keep(computed.packed_results),
        known_at=known_at or computed.known_at,
        job_id=job.pk if job else None,
        created_by=user_of(actor),
        created_at=clock.now(),
    )
    record(
        actor,
        RUN_STORED,
        subject=f"run {run.pk}",
        after={"inputs": run.inputs_id, "results": run.results_id},
        params={"number": run.pk, "run": str(run)},
        seals=[run],
    )
    return run


@action()
def publish(actor: Actor, runs: Iterable[Run]) -> None:
    """Make the runs' results public. A run that is public already stays as it is."""
    by_id = {run.pk: run for run in runs}
    waiting = Run.objects.filter(pk__in=by_id, published_at=None)
    fresh, now = [by_id[pk] for pk in waiting.order_by("pk").values_list("pk", flat=True)], clock.now()
    if fresh:
        waiting.update(published_at=now)
        record(actor, RUNS_PUBLISHED, params={"runs": [str(run) for run in fresh]}, seals=fresh)
    for run in fresh:
        run.published_at = now


def load_inputs(run: Run) -> Bundle:
    """What the run read."""
    return bundles.decode(read_stored(run.inputs_id))


def load_results(run: Run) -> Bundle:
    """What the run produced."""
    return bundles.decode(read_stored(run.results_id))


def replay(run: Run) -> Replay:
    """Calculate again from the stored inputs, and compare with the stored results."""
    replayed = bundles.encode(RUN_KINDS[run.kind].calculate(load_inputs(run), SILENT))
    if bundles.digest(replayed) == run.results_id:
        return Replay(run, True, [])
    return Replay(run, False, list(differences(load_results(run), bundles.decode(replayed))))


def explain(run: Run, subject: str) -> Trace:
    """Every step that led to the run's results for one subject."""
    kind, inputs, trace = RUN_KINDS[run.kind], load_inputs(run), Trace(subject)
    kind.calculate(kind.narrow(inputs, subject) if kind.narrow else inputs, trace)
    return trace


def read_stored(digest: str) -> bytearray:
    """A stored bundle's bytes, checked against its name."""
    data = bundles.unpack(StoredBundle.objects.values_list("compressed", flat=True).get(pk=digest))
    if bundles.digest(data) != digest:
        raise Refused(msg("The stored data named %(hash)s is damaged.", hash=digest))
    return data


def _keep(packed: Packed) -> str:
    if not StoredBundle.objects.filter(pk=packed.digest).exists():
        StoredBundle.objects.create(digest=packed.digest, size=packed.size, compressed=packed.compressed)
    return packed.digest
