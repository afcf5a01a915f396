"""Prometheus metrics. Requests are counted as they happen; the rest is read from the database when asked."""

import os
import shutil
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from django.db.models import Count, Max, Min
from prometheus_client import CollectorRegistry, Histogram, generate_latest, multiprocess, values
from prometheus_client.core import GaugeMetricFamily, Metric
from prometheus_client.registry import Collector

from audit.jobs.models import Job, JobState
from audit.runs.models import Run
from audit.trail.services import head
from core import clock
from kaserisk_site.operations.alerts import ALERTS, active_alerts
from kaserisk_site.operations.health import components

REQUEST_SECONDS = Histogram(
    "kaserisk_request_seconds",
    "Time taken to answer a request.",
    ["route", "status"],
    buckets=(0.01, 0.05, 0.25, 1, 5),
    registry=None,
)


def share_counters(folder: Path) -> None:
    """Keep the request counters in files, so that any web process can report those of all."""
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    os.environ["PROMETHEUS_MULTIPROC_DIR"] = str(folder)
    values.ValueClass = values.get_value_class()


def exposition() -> bytes:
    """Every metric, in Prometheus's text format."""
    registry = CollectorRegistry()
    if "PROMETHEUS_MULTIPROC_DIR" in os.environ:
        multiprocess.MultiProcessCollector(registry)
    else:
        registry.register(REQUEST_SECONDS)
    registry.register(_State())
    return generate_latest(registry)


class _State(Collector):
    def collect(self) -> Iterator[Metric]:
        well = components()
        yield _gauge("up", "1 if the component answers.", ["component"], well.items())
        if well["database"]:
            yield from _from_database()


def _from_database() -> Iterator[Metric]:
    active, latest, now = active_alerts(), head(), clock.now()
    oldest = Job.objects.filter(state=JobState.QUEUED).aggregate(at=Min("created_at", default=now))["at"]
    jobs = Job.objects.values_list("kind", "state").annotate(Count("pk"))
    last_jobs = Job.objects.filter(state=JobState.DONE).values("kind").annotate(last=Max("pk")).values("last")
    durations = [(job.kind, job.seconds) for job in Job.objects.filter(pk__in=last_jobs)]
    published = Run.objects.exclude(published_at=None).values_list("kind").annotate(Max("published_at"))
    yield _gauge("alert", "1 while the alert holds.", ["name"], [(name, name in active) for name in ALERTS])
    yield _gauge("jobs", "Jobs by kind and state.", ["kind", "state"], jobs)
    yield _gauge("job_last_seconds", "How long the latest finished job took.", ["kind"], durations)
    yield _gauge(
        "queue_wait_seconds", "Age of the oldest queued job.", [], [[(now - oldest).total_seconds()]]
    )
    yield _gauge("audit_events", "Events in the audit trail.", [], [[latest.number if latest else 0]])
    yield _gauge(
        "run_published_timestamp_seconds",
        "When a run of the kind was last published.",
        ["kind"],
        [(kind, at.timestamp()) for kind, at in published],
    )


def _gauge(name: str, about: str, labels: list[str], rows: Iterable[Sequence[Any]]) -> Metric:
    """Each row is its label values, then its number."""
    gauge = GaugeMetricFamily(f"kaserisk_{name}", about, labels=labels)
    for *names, number in rows:
        gauge.add_metric(names, float(number))
    return gauge
