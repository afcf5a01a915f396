"""What a job has prepared for a page or a download. It can be made again, so it is kept only for a day."""

from datetime import timedelta

from django.db.models import QuerySet

from audit.jobs.models import Prepared
from audit.trail.transactions import serialised
from audit.writers.locks import Lock
from core import clock

KEPT_FOR = timedelta(days=1)


def keep(name: str, content: bytes) -> None:
    """Store `content`. The name must cover everything that it was made from."""
    with serialised(bulk=Lock.FILES):
        Prepared.objects.filter(made_at__lte=clock.now() - KEPT_FOR).delete()
        Prepared.objects.update_or_create(name=name, defaults={"content": content, "made_at": clock.now()})


def is_ready(name: str) -> bool:
    return _kept(name).exists()


def content_of(name: str) -> bytes | None:
    content = _kept(name).values_list("content", flat=True).first()
    return None if content is None else bytes(content)


def _kept(name: str) -> QuerySet[Prepared]:
    return Prepared.objects.filter(name=name, made_at__gt=clock.now() - KEPT_FOR)
