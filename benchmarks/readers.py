"""Fifty readers of the public API, for 30 seconds and across a publication, against an empty Django view.

`kaserisk serve` runs with its default processes on SQLite, with one more route that returns an empty response
through the same middleware. Each reader keeps a loopback connection and asks again as soon as it is answered,
for the first page of 2,000 shares' rates. Half-way, a decision that changes every value is
published. An answer is wrong if its status is not 200, if it holds both old and new values, or if it has old
ones although it was asked for after the publication. The readers share the machine with the server.
"""

import asyncio
import json
import multiprocessing
import os
import re
import time
from collections.abc import Callable
from dataclasses import dataclass, field

from benchmarks._shares import INSTRUMENTS
from benchmarks.harness import Result, scratch_database
from tests.servers import free_port, is_listening, wait_until

READERS = 50
SECONDS = float(os.environ.get("KASERISK_BENCHMARK_SECONDS", "30"))
PARAMETERS = "/api/v1/public/parameters/?market=stock&parameter=min_margin_rate"
OLD, NEW = "10", "20"


@dataclass
class Answers:
    count: int = 0
    errors: int = 0
    last_asked: dict[bytes, float] = field(default_factory=dict)
    """For each distinct body, when it was last asked for."""


def run() -> list[Result]:
    with scratch_database():
        publish, port = _prepare(), free_port()
        forking = multiprocessing.get_context("fork")
        published_at = forking.Value("d", float("inf"))

        def publish_half_way() -> None:
            time.sleep(SECONDS / 2)
            publish()
            published_at.value = time.monotonic()

        server, publisher = (
            forking.Process(target=_serve, args=[port]),
            forking.Process(target=publish_half_way),
        )
        server.start()
        try:
            wait_until(lambda: is_listening(port), "the server")
            asyncio.run(_read(port, PARAMETERS, 5))  # lets every process start
            empty = asyncio.run(_read(port, "/empty/", SECONDS))
            publisher.start()
            api = asyncio.run(_read(port, PARAMETERS, SECONDS))
            publisher.join()
        finally:
            server.terminate()
            server.join()
    versions = [
        ({row["value"] for row in json.loads(body)["results"]}, at) for body, at in api.last_asked.items()
    ]
    assert {OLD, NEW} <= {value for values, _ in versions for value in values}, (
        "The readers missed the publication"
    )
    wrong = sum(values != {NEW} and (values != {OLD} or at > published_at.value) for values, at in versions)
    rates = f"{api.count / SECONDS:,.0f} against {empty.count / SECONDS:,.0f} requests a second"
    return [
        Result(
            f"Public API with {READERS} readers, rate over an empty view's",
            api.count / empty.count,
            at_least=0.5,
            detail=rates,
        ),
        Result(
            "Errors, mixed and stale answers across a publication",
            api.errors + empty.errors + wrong,
            "",
            at_most=0,
            detail=f"of {api.count:,}",
        ),
    ]


def _prepare() -> Callable[[], object]:
    """Publish the old values and approve the new. Returns the step that is left."""
    from django.db import connection

    from committee.decisions.services import publish
    from committee.values.services import propose_parameters
    from core import clock
    from core.access import SYSTEM
    from marketdata.importing.services import import_bytes
    from riskparams.register.keys import Key
    from tests.small_market import codes, instruments_file
    from tests.support import approve, pass_proposal, seat_committee

    def proposal_of(value: str):
        values = {Key("min_margin_rate", "stock", instrument=code): value for code in codes(INSTRUMENTS)}
        return propose_parameters(SYSTEM, "stock", values, effective_from=clock.today(), reason="Benchmark.")

    import_bytes(SYSTEM, "instruments", "instruments.csv", instruments_file(INSTRUMENTS))
    pass_proposal(proposal_of(OLD))
    approve(proposal := proposal_of(NEW))
    secretary = seat_committee().secretary
    connection.close()
    return lambda: publish(secretary, proposal)


def _serve(port: int) -> None:
    from django.conf import settings
    from django.http import HttpResponse
    from django.urls import path

    from core.access import public
    from kaserisk_site.operations.serving import serve
    from kaserisk_site.urls import urlpatterns

    urlpatterns.insert(0, path("empty/", public(lambda request: HttpResponse())))
    del settings.CELERY_BEAT_SCHEDULE["tick"]
    os.dup2(2, 1)  # standard output is for the results
    serve(port, announce=lambda address: None)


async def _read(port: int, address: str, seconds: float) -> Answers:
    answers, end = Answers(), time.monotonic() + seconds
    request = f"GET {address} HTTP/1.1\r\nHost: 127.0.0.1:{port}\r\n\r\n".encode()

    async def reader() -> None:
        incoming, outgoing = await asyncio.open_connection("127.0.0.1", port, limit=2**22)
        while (asked := time.monotonic()) < end:
            outgoing.write(request)
            head = await incoming.readuntil(b"\r\n\r\n")
            body = await incoming.readexactly(int(re.findall(rb"Content-Length: (\d+)", head)[0]))
            answers.count += 1
            if head.startswith(b"HTTP/1.1 200"):
                answers.last_asked[body] = max(asked, answers.last_asked.get(body, 0))
            else:
                answers.errors += 1
        outgoing.close()

    broken = await asyncio.gather(*(reader() for _ in range(READERS)), return_exceptions=True)
    answers.errors += sum(outcome is not None for outcome in broken)
    return answers
