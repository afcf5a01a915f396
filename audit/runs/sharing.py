"""Sharing a large calculation between workers.

The job offers the parts and works through them itself, so it needs no help to finish: a part that nobody
takes, or whose taker dies, is calculated here.
"""

import logging
import time

from celery import shared_task
from django.conf import settings
from django.db import connection
from kombu.exceptions import OperationalError

from audit.jobs.working import JobContext, current_job
from audit.runs import bundles
from audit.runs.bundles import Bundle
from audit.runs.kinds import RUN_KINDS, RunKind
from audit.runs.models import Part
from core.explain import SILENT
from core.i18n import msg

logger = logging.getLogger(__name__)

PATIENCE = 3  # how many times its own part's duration the job waits for another worker's
LEAST_PATIENCE_SECONDS = 5.0
POLL_SECONDS = 0.05


def calculate(kind: RunKind, inputs: Bundle) -> Bundle:
    """The results: from several workers if the kind, the settings and the size allow, else from this one."""
    job = current_job.get()
    if job and kind.split and kind.merge and settings.RUN_PARTS > 1:
        pieces = kind.split(inputs, settings.RUN_PARTS)
        if len(pieces) > 1:
            return kind.merge(_share(job, kind, pieces))
    return kind.calculate(inputs, SILENT)


@shared_task(name="kaserisk.calculate_part")
def calculate_part(part_id: int) -> None:
    """Calculate a part, unless it is taken or gone."""
    row = Part.objects.filter(pk=part_id)
    if _take(part_id) and (part := row.first()):
        try:
            row.update(results=_pack(RUN_KINDS[part.kind].calculate(_unpack(part.inputs), SILENT)))
        except Exception:
            row.update(taken=False)  # the job will meet the same error, and report it
            raise


def _share(job: JobContext, kind: RunKind, pieces: list[Bundle]) -> list[Bundle]:
    offered = Part.objects.filter(job_id=job.pk)
    offered.delete()  # what an interrupted attempt left
    try:
        ids = [
            Part.objects.create(job_id=job.pk, kind=kind.name, inputs=_pack(piece)).pk for piece in pieces[1:]
        ]
        _offer(ids)
        started = time.monotonic()
        first = kind.calculate(pieces[0], SILENT)
        patience = max(LEAST_PATIENCE_SECONDS, PATIENCE * (time.monotonic() - started))
        waiting = dict(zip(ids, pieces[1:], strict=True))
        done = {pk: kind.calculate(waiting[pk], SILENT) for pk in reversed(ids) if _take(pk)}
        deadline, helped = time.monotonic() + patience, 0
        for pk in waiting.keys() - done.keys():
            results = _await(pk, deadline)
            done[pk] = kind.calculate(waiting[pk], SILENT) if results is None else results
            helped += results is not None
        job.log(
            msg(
                "Parts: %(count)s. Calculated by other workers: %(helped)s.", count=len(pieces), helped=helped
            )
        )
        return [first, *(done[pk] for pk in ids)]
    finally:
        if not connection.needs_rollback:
            offered.delete()


def _offer(ids: list[int]) -> None:
    try:
        for pk in ids:
            calculate_part.delay(pk)
    except OperationalError:
        logger.warning("The broker is away, so no other worker will help with this run.")


def _take(part_id: int) -> bool:
    return bool(Part.objects.filter(pk=part_id, taken=False).update(taken=True))


def _await(part_id: int, deadline: float) -> Bundle | None:
    """Another worker's results; None if it gave up or takes too long."""
    row = Part.objects.filter(pk=part_id, taken=True)
    while row.filter(results=None).exists() and time.monotonic() < deadline:
        time.sleep(POLL_SECONDS)
    results = row.values_list("results", flat=True).first()
    return None if results is None else _unpack(results)


def _pack(bundle: Bundle) -> bytes:
    return bundles.pack(bundles.encode(bundle)).compressed


def _unpack(compressed: bytes | memoryview) -> Bundle:
    return bundles.decode(bundles.unpack(compressed))
