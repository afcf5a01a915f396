"""Counts the days that each check holds on KASE's real share prices: `python -m tools.held_days [FIRST_DAY]`.

It runs the real end-of-day job on every trading day that has prices, in a throw-away installation, and
confirms whatever is held so that the next day follows. The folder of data is KASERISK_REAL_DATA.
"""

import os
import sys
from collections import Counter
from datetime import date
from pathlib import Path

from benchmarks.harness import scratch_database

MINIMUMS = {"min_margin_rate": 10, "min_concentration_rate": 16, "min_rate_rise": 4, "min_rate_fall": 2}


def main(folder: Path, first: date) -> None:
    with scratch_database():
        from core import clock
        from core.access import SYSTEM
        from marketdata.calendar.queries import trading_calendar
        from marketdata.history.models import Price
        from marketdata.importing.services import import_bytes
        from riskparams.daily.services import run_days
        from riskparams.safeguards.queries import held
        from riskparams.safeguards.services import confirm
        from tests.register import adopt

        with clock.travel(clock.at(date(2014, 1, 1))):
            adopt("stock", **MINIMUMS)
            for kind, name in (("instruments", "kase_share_instruments.csv"), ("prices", "kase_shares.csv")):
                import_bytes(SYSTEM, kind, name, (folder / name).read_bytes())
            import_bytes(SYSTEM, "base-rate", "base-rate.csv", b"date,value\n2014-01-01,10")
        priced = Price.objects.filter(date__gte=first).order_by("date").values_list("date", flat=True)
        days = list(filter(trading_calendar().is_trading, priced.distinct()))
        counts = Counter[str]()
        for day in days:
            with clock.travel(clock.at(day, 19)):
                run_days(SYSTEM, day)
                for batch in held():
                    new = list(batch.findings.filter(is_new=True))
                    counts.update({"any", *(finding.check_name for finding in new)})
                    print(day, *(finding.words for finding in new), flush=True)
                    confirm(SYSTEM, batch.pk, "Counted.")
    print(f"Days: {len(days)}. Held:", ", ".join(f"{name} {count}" for name, count in counts.most_common()))


if __name__ == "__main__":
    main(Path(os.environ["KASERISK_REAL_DATA"]), date.fromisoformat(next(iter(sys.argv[1:]), "2015-01-01")))
