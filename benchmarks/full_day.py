"""A day of 400 shares and 1,600 bonds: its time against the bare reading and writing, and its storage.

The day is the whole end-of-day job, from the curve to publishing. The bare side sends the SELECTs that the
day sent, each distinct one once, and fetches their rows from the driver. It then inserts the day's rows of
results again, ready-made, by the driver's bulk path, and checks their keys; its transaction is rolled back.
The sides take turns for five days, in processor seconds, and the best of each counts.

The target is for a bare side that inserts a row for each bound and term rate, into the plain tables that
packs replaced. A second ratio has it insert the ready-made packs instead, which leaves it little to do.

Storage is the growth of the whole database over those days, divided by their number. The target is half of
what such a day took in release 1.0.0.
"""

from itertools import product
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
        times, grown, plain = [], 0, _plain_tables()
        for day in days[-TIMED_DAYS:]:
            size, reads = _size(), _Reads()
            with connection.execute_wrapper(reads):
                whole = effort(lambda day=day: run_day(day))  # type: ignore[misc]
            grown += _size() - size
            reading = effort(reads.repeat)
            times.append((whole, *(reading + _writing(tables, day) for tables in (plain, _stored_tables()))))
        ours, bare, packed = map(min, zip(*times, strict=True))
        megabytes, released = grown / TIMED_DAYS / 1e6, RELEASED_MEGABYTES[connection.vendor]
    return [
        Result(
            "A full day against bare reading and writing",
            ours / bare,
            at_most=3,
            detail=f"{ours:.2f} s against {bare:.2f} s",
        ),
        Result("The same, with the bare side writing packs", ours / packed, detail=f"{packed:.2f} s"),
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

    def repeat(self) -> None:
        from django.db import connection

        with connection.cursor() as cursor:
            for sql, params in self.statements.values():
                cursor.execute(sql, params)
                cursor.fetchall()


def _stored_tables() -> dict[Any, Any]:
    """Each table that a day writes its results to, as its own source."""
    from audit.runs.tables import RESULT_TABLES

    models = [table.model for table in RESULT_TABLES.values()]
    stored = ([each.PACK, each.PACK.SLOT] if hasattr(each, "PACK") else [each] for each in models)
    return {model: model for own in stored for model in own}


def _plain_tables() -> dict[Any, Any]:
    """Each table of results by its source. For a view, that is a new table with a row for each of its own."""
    from django.db import connection
    from django.db.migrations.loader import MigrationLoader

    from audit.runs.tables import RESULT_TABLES

    unpacked = MigrationLoader(None).project_state(("riskparams", "0008_packs")).apps
    tables = {table.model: table.model for table in RESULT_TABLES.values()}
    with connection.schema_editor() as editor:
        for view in (each for each in tables if hasattr(each, "PACK")):
            tables[view] = unpacked.get_model(view._meta.label)
            tables[view]._meta.db_table += "_plain"
            editor.create_model(tables[view])
    return tables


def _writing(tables: dict[Any, Any], day: Any) -> float:
    """The effort of inserting the day's rows of each source into its table, under new runs."""
    from django.db import connection, transaction

    from core.bulk import insert_rows

    def write() -> None:
        for model, names, rows in copies:
            insert_rows(model, names, rows, prepared=True)
        if connection.vendor == "postgresql":
            connection.check_constraints()

    copies = []
    with connection.cursor() as cursor:
        with transaction.atomic():
            for (run, twin), (source, target) in product(_twins(day).items(), tables.items()):
                fields = [field for field in source._meta.fields if field.name not in ("id", "run")]
                columns = ", ".join(f'"{field.column}"' for field in fields)
                cursor.execute(f"SELECT {twin}, {columns} FROM {source._meta.db_table} WHERE run_id = {run}")
                copies.append((target, ["run", *(field.name for field in fields)], cursor.fetchall()))
            writing = effort(write)
            transaction.set_rollback(True)
        if connection.vendor == "postgresql":  # as the server soon would
            cursor.execute("ANALYZE")
    return writing


def _twins(day: Any) -> dict[int, int]:
    """The day's runs, and a new run beside each, to own the copied rows."""
    from audit.runs.models import Run

    twins = {}
    for run in Run.objects.filter(as_of=day):
        original, run.pk, run.version = run.pk, None, run.version + 100
        run.save()
        twins[original] = run.pk
    return twins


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
