"""The estimate for 200 participants with 100,000 positions in 2,000 shares, against a bare SELECT of them.

Ours starts from the database: it reads the positions, the published figures and each share's limit, and ends
with every holding's amounts. The SELECT fetches the same rows' columns through the driver and does no more.
Two positions in three settle on a later day. Times are processor seconds, the best of nine turns.
The memory is the process's peak after the daily job, which adds
the stress test over 750 days of prices.
"""

import time
from collections.abc import Callable
from multiprocessing import get_context

import numpy as np

from benchmarks._shares import AS_OF, CALENDAR, INSTRUMENTS, store_market
from benchmarks.harness import Result, peak_gigabytes, scratch_database

PARTICIPANTS, POSITIONS = 200, 100_000
SIZE = f"{PARTICIPANTS} participants, {POSITIONS:,} positions"


def run() -> list[Result]:
    with scratch_database():
        from django.db import connection

        from core.access import SYSTEM
        from riskparams.collateral.figures import holdings_of, published_runs, stored_day
        from riskparams.collateral.models import Position
        from riskparams.collateral.queries import book_on
        from riskparams.collateral.services import refresh_evidence

        connection.close()
        setting_up = get_context("fork").Process(target=_set_up)  # so that its memory does not count
        setting_up.start()
        setting_up.join()

        def ours() -> None:
            book = book_on(AS_OF, CALENDAR.next(AS_OF))
            assert holdings_of(book, [stored_day(each) for each in published_runs()])["total"].notna().all()

        def bare() -> None:
            columns = "date, participant, instrument_id, quantity, settles_on"
            with connection.cursor() as cursor:
                cursor.execute(f"SELECT {columns} FROM {Position._meta.db_table} WHERE date = %s", [AS_OF])
                assert len(cursor.fetchall()) == POSITIONS

        estimate, select = map(
            min, zip(*((_processor(ours), _processor(bare)) for _ in range(9)), strict=True)
        )
        job = _processor(lambda: refresh_evidence(SYSTEM))
    return [
        Result(
            "Collateral, time over a bare SELECT",
            estimate / select,
            at_most=3,
            detail=f"{SIZE}: {estimate:.2f} s against {select:.2f} s",
        ),
        Result(
            "Collateral, peak memory", peak_gigabytes(), "GB", at_most=1, detail=f"the daily job: {job:.1f} s"
        ),
    ]


def _processor(work: Callable[[], None]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def _set_up() -> None:
    _published_day()
    _positions()


def _published_day() -> None:
    from audit.runs.services import publish
    from core.access import SYSTEM
    from marketdata.instruments.models import Instrument
    from marketdata.reference.models import ReferenceValue
    from riskparams.daily.queries import day_runs
    from riskparams.daily.services import run_days
    from riskparams.register.keys import Key
    from riskparams.register.services import NewEntry, enter
    from tests.register import DECISION, LONG_AGO, adopt

    store_market()
    ReferenceValue.objects.create(series="base_rate", date=LONG_AGO, value=14)
    adopt("stock", min_margin_rate=5, min_concentration_rate=8, min_rate_rise=2, min_rate_fall=2)
    codes = Instrument.objects.values_list("code", flat=True)
    limits = [
        NewEntry(Key("concentration_limit", "stock", instrument=code), "5000", LONG_AGO) for code in codes
    ]
    enter(SYSTEM, DECISION, limits)
    run_days(SYSTEM, AS_OF)
    publish(SYSTEM, day_runs(published=False))


def _positions() -> None:
    from django.db import transaction

    from core.bulk import insert_rows
    from marketdata.instruments.models import Instrument
    from riskparams.collateral.models import Position

    random, ids = np.random.default_rng(18), list(Instrument.objects.values_list("pk", flat=True))
    days = [CALENDAR.shift(AS_OF, ahead).isoformat() for ahead in (1, 2, 3)]
    rows = (
        (
            AS_OF.isoformat(),
            f"P{number:03}",
            ids[cell // 3],
            days[cell % 3],
            float(random.integers(-9000, 9000)),
        )
        for number in range(PARTICIPANTS)
        for cell in random.choice(3 * INSTRUMENTS, POSITIONS // PARTICIPANTS, replace=False).tolist()
    )
    with transaction.atomic():
        insert_rows(
            Position, ["date", "participant", "instrument", "settles_on", "quantity"], rows, prepared=True
        )
