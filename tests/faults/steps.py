"""What the fault tests do over and over."""

import multiprocessing
from contextlib import contextmanager

import psycopg
from django.db import connection

from audit.jobs.models import Job
from core.access import Role
from tests.accounts import make_account
from tests.servers import wait_until


def clerk():
    return make_account("staff", Role.STAFF)


def finished(job):
    """The job, once it has ended well."""
    job = wait_until(lambda: Job.objects.filter(pk=job.pk).exclude(finished_at=None).first(), f"job {job}")
    assert job.state == "done", job.error
    return job


@contextmanager
def blocked_at(site, model):
    """Stop the next writer of the model's table, mid-transaction. Gives a function that waits for it.

    The function's `release` lets the writer go on before the block ends.
    """
    table = model._meta.db_table
    with psycopg.connect(site.variables["DATABASE_URL"]) as holder:
        holder.execute(f"LOCK TABLE {table} IN SHARE MODE")
        waiting = f"SELECT pid FROM pg_locks WHERE NOT granted AND relation = '{table}'::regclass"

        def writer():
            return wait_until(lambda: holder.execute(waiting).fetchone(), f"a write to {table}")[0]

        writer.release = holder.rollback
        yield writer


@contextmanager
def in_processes(*calls):
    """Make the calls at once, each in its own process. Gives a list, later of "ok" or errors' names."""
    forking = multiprocessing.get_context("fork")
    together, results, outcomes = forking.Barrier(len(calls)), forking.Queue(), []

    def attempt(position, call):
        connection.ensure_connection()
        together.wait()
        try:
            call()
        except Exception as error:
            results.put((position, type(error).__name__))
        else:
            results.put((position, "ok"))

    connection.close()
    processes = [forking.Process(target=attempt, args=each, daemon=True) for each in enumerate(calls)]
    for process in processes:
        process.start()
    yield outcomes
    outcomes.extend(outcome for _, outcome in sorted(results.get(timeout=90) for _ in calls))
    for process in processes:
        process.join()


def at_once(*calls):
    with in_processes(*calls) as outcomes:
        return outcomes
