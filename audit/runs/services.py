"""Calculating, storing, publishing and replaying runs."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import date, datetime
from typing import Any, Generic, cast

from django.db.models import Max

from audit.jobs.working import current_job
from audit.runs import bundles, sharing
from audit.runs.bundles import Bundle, Packed
from audit.runs.comparison import Difference, differences, of_instrument, without_additions
from audit.runs.events import RUN_STORED, RUNS_PUBLISHED
from audit.runs.kinds import RUN_KINDS, Inputs, Results, RunKind
from audit.runs.models import Run, StoredBundle
from audit.runs.rehearsing import stop_if_rehearsed
from audit.trail.services import action, record
from core import clock, editions
from core.access import Actor, user_of
from core.errors import Refused
from core.explain import SILENT, Entry, Trace
from core.i18n import Message, msg

__all__ = [
    "Bundle",
    "Computed",
    "Explained",
    "Replay",
    "RunKind",
    "compute",
    "explain",
    "inputs_of",
    "keep_bundle",
    "load_inputs",
    "load_results",
    "publish",
    "replay",
    "results_of",
    "store",
]


@dataclass(frozen=True)
class Computed(Generic[Results]):
    """A calculation that is not stored yet."""

    kind: RunKind[Any, Results]
    results: Results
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


@dataclass(frozen=True)
class Explained:
    """The steps behind a subject's results. There are none if they no longer lead to the stored results."""

    entries: list[Entry]
    differences: list[Difference]


def compute(kind: RunKind[Inputs, Results], inputs: Inputs) -> Computed[Results]:
    """Calculate, outside any transaction. The calculation sees the inputs as a replay will read them back."""
    stop_if_rehearsed(kind, inputs)
    known_at = clock.now()
    encoded = bundles.encode(inputs)
    packed = bundles.pack(encoded)
    results = cast(Results, sharing.calculate(kind, bundles.decode(encoded)))
    return Computed(kind, results, packed, bundles.pack(bundles.encode(results)), known_at)


@action()
def store(
    actor: Actor,
    computed: Computed[Any],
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
        recorded_edition=editions.newest(),
        inputs_id=keep_bundle(computed.packed_inputs),
        results_id=keep_bundle(computed.packed_results),
        known_at=known_at or computed.known_at,
        job_id=job.pk if job else None,
        created_by=user_of(actor),
        created_at=clock.now(),
    )
    run.computed = computed.results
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
    """What the run read, ready to be calculated under the run's own edition."""
    return editions.restored(bundles.decode(read_stored(run.inputs_id)), run.kind, run.edition)


def load_results(run: Run) -> Bundle:
    """What the run produced."""
    return bundles.decode(read_stored(run.results_id))


def inputs_of(kind: RunKind[Inputs, Any], run: Run) -> Inputs:
    """`load_inputs` of a run whose kind is known."""
    return cast(Inputs, load_inputs(_of_kind(kind, run)))


def results_of(kind: RunKind[Any, Results], run: Run) -> Results:
    """`load_results` of a run whose kind is known."""
    return cast(Results, load_results(_of_kind(kind, run)))


def replay(run: Run) -> Replay:
    """Calculate again from the stored inputs, and compare with the stored results."""
    stored = load_results(run)
    replayed = _as_stored(run, RUN_KINDS[run.kind].calculate(load_inputs(run), SILENT), stored)
    if bundles.digest(replayed) == run.results_id:
        return Replay(run, True, [])
    return Replay(run, False, list(differences(stored, bundles.decode(replayed))))


def explain(run: Run, subject: str) -> Explained:
    """Every step that led to the run's results for one subject, checked against the stored results."""
    kind, inputs, trace = RUN_KINDS[run.kind], load_inputs(run), Trace(subject)
    results = kind.calculate(kind.narrow(inputs, subject) if kind.narrow else inputs, trace)
    stored = load_results(run)
    replayed = bundles.decode(_as_stored(run, results, stored))
    if kind.narrow:
        code = subject.partition(":")[0]
        stored, replayed = of_instrument(stored, code), of_instrument(replayed, code)
    found = list(differences(stored, replayed))
    return Explained([] if found else trace.entries, found)


def read_stored(digest: str) -> bytearray:
    """A stored bundle's bytes, checked against its name."""
    data = bundles.unpack(StoredBundle.objects.values_list("compressed", flat=True).get(pk=digest))
    if bundles.digest(data) != digest:
        raise Refused(msg("The stored data named %(hash)s is damaged.", hash=digest))
    return data


def _as_stored(run: Run, results: Mapping[str, Any], stored: Bundle) -> bytearray:
    """Recalculated results, encoded, without the tables and columns that a later edition added."""
    if editions.changes_since(run.edition, run.kind):
        results = without_additions(results, stored)
    return bundles.encode(results)


def _of_kind(kind: RunKind[Any, Any], run: Run) -> Run:
    if run.kind != kind.name:
        raise ValueError(f"Run {run.pk} is of the kind {run.kind!r}, not {kind.name!r}")
    return run


def keep_bundle(packed: Packed) -> str:
    """Store a bundle once, inside an action, and give its name."""
    if not StoredBundle.objects.filter(pk=packed.digest).exists():
        StoredBundle.objects.create(digest=packed.digest, size=packed.size, compressed=packed.compressed)
    return packed.digest
