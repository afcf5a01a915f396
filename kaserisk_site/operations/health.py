"""Whether the parts of the installation answer."""

import os
from collections.abc import Callable

import redis
from django.conf import settings
from django.db import Error as DatabaseError

from audit.jobs.heartbeat import worker_is_alive
from audit.trail.services import head
from audit.writers.leases import writers_are_well


def components() -> dict[str, bool]:
    """The database, the broker, the worker and whoever is writing, each true if it is well."""
    database = _answers(lambda: head() or True)
    return {
        "database": database,
        "broker": _answers(_broker),
        "worker": database and _answers(worker_is_alive),
        "writers": database and _answers(writers_are_well),
    }


def _broker() -> object:
    if not settings.REDIS_URL:
        return os.access(settings.QUEUE_FOLDER, os.W_OK)
    with redis.Redis.from_url(settings.REDIS_URL, socket_connect_timeout=1, socket_timeout=1) as client:
        return client.ping()


def _answers(ask: Callable[[], object]) -> bool:
    try:
        return bool(ask())
    except (DatabaseError, redis.RedisError):
        return False
