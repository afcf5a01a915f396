"""A day of 400 shares and 1,600 bonds: its time against the bare reading and writing, and its storage.

The day is the whole end-of-day job, from the curve to publishing. The bare side sends the SELECTs that the
day sent, each distinct one once, and fetches their rows from the driver. It then inserts the day's rows of
results again, ready-made, by the driver's bulk path, and checks their keys; its transaction is rolled back.
The sides take turns for five days, in processor seconds, and the best of each counts.

Storage is the growth of the whole database over those days, divided by their number. The target is half of
what such a day took in release 1.0.0.
"""

from typing import Any

from benchmarks._market import CALENDAR, LAST_DAY, run_day, store_market
from benchmarks.harness import Result, effort, scratch_database

TIMED_DAYS = 5
RELEASED_MEGABYTES = {"sqlite": 7.0, "postgresql": 13.0}


def run() -> list[Result]:
    with scratch_database():
        from django.db import connection

        days = CALENDAR.last_days(LAST_DAY, 60).tolist()
        store_market(400, 1600, days)
        for day in days[-TIMED_DAYS - 2 : -TIMED_DAYS]:
            run_day(day)
        times, grown = [], 0
        for day in days[-TIMED_DAYS:]:
            size, reads = _size(), _Reads()
            with connection.execute_wrapper(reads):
                whole = effort(lambda day=day: run_day(day))  # type: ignore[misc]
            grown += _size() - size
            times.append((whole, _bare(reads.statements, day)))
        ours, bare = map(min, zip(*times, strict=True))
        megabytes, released = grown / TIMED_DAYS / 1e6, RELEASED_MEGABYTES[connection.vendor]
    return [
        Result(
            "A full day against bare reading and writing",
            ours / bare,
            at_most=3,
            detail=f"{ours:.2f} s against {bare:.2f} s",
        ),
        Result(
            "Its storage", megabytes, "MB", at_most=released / 2, detail=f"{released:g} MB in release 1.0.0"
        ),
    ]


class _Reads:
    def __init__(self) -> None:
        self.statements: dict[str, tuple[str, Any]] = {}

    def __call__(self, execute: Any, sql: str, params: Any, *rest: Any) -> Any:
        if sql.startswith("SELECT") and " FROM " in sql:
            self.statements[f"{sql} {params}"] = (sql, params)
        return execute(sql, params, *rest)


def _bare(statements: dict[str, tuple[str, Any]], day: Any) -> float:
    from django.db import connection, transaction

    from audit.runs.tables import RESULT_TABLES
    from core.bulk import insert_rows

    def read() -> None:
        for sql, params in statements.values():
            cursor.execute(sql, params)
            cursor.fetchall()

    def write() -> None:
        for model, names, rows in copies:
            insert_rows(model, names, rows, prepared=True)
        if connection.vendor == "postgresql":
            connection.check_constraints()

    with connection.cursor() as cursor:
        reading, copies = effort(read), []
        with transaction.atomic():
            for model, twin in _twins(RESULT_TABLES.values(), day):
                fields = [field for field in model._meta.fields if field.name not in ("id", "run")]
                columns = ", ".join(f'"{field.column}"' for field in fields)
                for run, new in twin.items():
                    cursor.execute(
                        f"SELECT {new}, {columns} FROM {model._meta.db_table} WHERE run_id = {run}"
                    )
                    copies.append((model, ["run", *(field.name for field in fields)], cursor.fetchall()))
            writing = effort(write)
            transaction.set_rollback(True)
        if connection.vendor == "postgresql":  # as the server soon would
            cursor.execute("ANALYZE")
    return reading + writing


def _twins(tables: Any, day: Any) -> list[tuple[Any, dict[int, int]]]:
    """For each table of results, the day's runs and a new run beside each, to own the copied rows."""
    from audit.runs.models import Run

    twins = {}
    for run in Run.objects.filter(as_of=day):
        original, run.pk, run.version = run.pk, None, run.version + 100
        run.save()
        twins[original] = run.pk
    return [(table.model, twins) for table in tables]


def _size() -> int:
    from django.db import connection

    sql = {
        "sqlite": "SELECT (page_count - freelist_count) * page_size "
        "FROM pragma_page_count, pragma_freelist_count, pragma_page_size",
        "postgresql": "SELECT pg_database_size(current_database())",
    }
    with connection.cursor() as cursor:
        cursor.execute(sql[connection.vendor])
        return int(cursor.fetchone()[0])
