"""A review's brief, its full table and the public list, with 2,000 instruments and with 200.

Each market has three values an instrument, published for four quarters, and a fifth review that is open.
The review's consequences are worked out beforehand, as their job does. Most instruments get a card.
Pages are fetched through Django's test client, the best of 15 times, each with an address of its own so that
no cache answers. The smaller market is measured first, then grown.
"""

from __future__ import annotations

from datetime import timedelta
from decimal import Decimal
from itertools import count

from benchmarks.harness import Result, scratch_database, seconds

NAMES = ("min_margin_rate", "min_concentration_rate", "concentration_limit")
QUARTERS = 4


def measure(first: int, size: int) -> dict[str, tuple[float, int]]:
    from django.contrib.auth.models import Group
    from django.db import connection
    from django.test import Client
    from django.test.utils import CaptureQueriesContext

    from committee.consequences.services import work_out
    from committee.proposals.drafting import ItemDraft, draft
    from committee.reviews.kinds import REVIEW
    from core import clock
    from core.access import SYSTEM, Role
    from core.models import User
    from riskparams.register.keys import Key
    from riskparams.register.services import NewEntry, enter

    keys = [Key(name, "stock", instrument=f"S{number:05}") for number in range(size) for name in NAMES]
    for quarter in range(QUARTERS, 0, -1):
        day = clock.today() - timedelta(days=91 * quarter)
        enter(
            SYSTEM, f"MR-2000-00{quarter}", [NewEntry(key, "10", day) for key in keys[first * len(NAMES) :]]
        )
    items = [
        ItemDraft(key, Decimal(8 + number % 11), subject=key.instrument) for number, key in enumerate(keys)
    ]
    proposal = draft(
        SYSTEM, REVIEW, title="Review", market="stock", effective_from=clock.today(), items=items
    )

    work_out(proposal)

    auditor, visit = User.objects.create_user(f"auditor-{size}"), count()
    auditor.groups.add(Group.objects.get_or_create(name=Role.AUDITOR)[0])
    signed_in, anonymous = Client(headers={"host": "localhost"}), Client(headers={"host": "localhost"})
    signed_in.force_login(auditor)

    def timed(client: Client, address: str, **query: str) -> tuple[float, int]:
        def fetch() -> None:
            assert client.get(address, {"visit": next(visit), **query}).status_code == 200

        best = seconds(fetch, repeat=15)
        with CaptureQueriesContext(connection) as queries:
            fetch()
        return best, len(queries)

    return {
        "Review's brief": timed(signed_in, proposal.get_absolute_url()),
        "Review's full table": timed(signed_in, proposal.get_absolute_url(), table="all"),
        "Public list": timed(anonymous, "/parameters/"),
    }


def run() -> list[Result]:
    with scratch_database():
        small, large = measure(0, 200), measure(200, 2000)
    results = []
    for page, (time, queries) in large.items():
        base_time, base_queries = small[page]
        results += [
            Result(
                f"{page}: time with 2,000 instruments over 200",
                time / base_time,
                at_most=2,
                detail=f"{time * 1000:.0f} ms and {base_time * 1000:.0f} ms",
            ),
            Result(
                f"{page}: queries with 2,000 instruments over 200",
                queries / base_queries,
                at_most=1,
                detail=f"{queries} and {base_queries}",
            ),
        ]
    return results
