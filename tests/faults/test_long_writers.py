"""A writer that is slow, frozen or past its time, and what everybody else sees meanwhile."""

import multiprocessing
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date

import requests
from django.db import connection

from audit.jobs.models import Job
from audit.trail.models import Event
from audit.trail.services import action, record
from committee.proposals.models import Item, Proposal
from committee.reviews.services import start_review
from committee.voting.services import open_vote
from core.access import SYSTEM, Role
from marketdata.history.models import Price, Split
from marketdata.history.services import record_split
from marketdata.importing.services import confirm, upload
from riskparams.daily.results import Bound
from riskparams.daily.services import start_days
from tests import small_market
from tests.accounts import make_account
from tests.api_client import Caller
from tests.audit.samples import NOTED
from tests.faults.steps import blocked_at, clerk, finished, in_processes
from tests.servers import wait_until
from tests.small_market import LAST_DAY
from tests.support import seat_committee


class People:
    """A member with an open vote, the trading system and a clerk, each with a token for the real server."""

    def __init__(self, site):
        committee, self.proposal = seat_committee(), small_market.drafted_review(clerk())
        open_vote(committee.secretary, self.proposal)
        self.site, self.seen = site, self.proposal.latest_revision().hash
        self.member, self.clerk = Caller(committee.chair).secret, Caller(clerk()).secret
        self.feed = Caller(make_account("feed", Role.TRADING_SYSTEM)).secret

    def post(self, secret, route, **body):
        with requests.Session() as program:
            program.trust_env = False
            address, headers = (
                f"http://127.0.0.1:{self.site.port}/api/v1/{route}",
                {"Authorization": f"Bearer {secret}"},
            )
            return program.post(address, json=body, headers=headers, timeout=90)

    def vote(self, choice="for"):
        route = f"proposals/{self.proposal.pk}/votes/"
        return self.post(self.member, route, choice=choice, reason="Because.", seen=self.seen)

    def quote(self):
        quote = {"time": f"{LAST_DAY}T12:00:00+05:00", "instrument": "S00000", "bid": "1000"}
        return self.post(self.feed, "intraday/quotes/", quotes=[quote])


def is_busy(response):
    return (response.status_code, response.headers.get("Retry-After")) == (503, "5")


def start_import(last_day):
    entry = upload(clerk(), "prices", "prices.csv", small_market.prices_file(last_day=last_day))
    finished(entry.job)
    entry.refresh_from_db()
    return confirm(clerk(), entry.pk, entry.fingerprint)


def signal_all(processes, number):
    for process in processes:
        os.killpg(process.running.pid, number)


def test_votes_and_quotes_go_through_while_an_import_is_writing_its_rows(production):
    people, day = People(production), date(2024, 6, 13)
    with blocked_at(production, Price) as writer:
        entry = start_import(day)
        writer()
        with in_processes(lambda: record_split(clerk(), "S00002", day=date(2020, 1, 6), ratio=2)) as typed:
            began, choices = time.monotonic(), ["for", "against"]
            while time.monotonic() - began < 6:  # longer than a lease: slow is not hung
                choices.reverse()
                assert (people.vote(choices[0]).status_code, people.quote().status_code) == (201, 200)
                assert production.health()["writers"] == "ok"
                time.sleep(0.3)
            assert is_busy(people.post(people.clerk, "issuers/", code="LATE"))
            assert not Price.objects.filter(date__lte=day).exists()
            assert not Split.objects.exists()
            writer.release()
    assert (finished(entry.job).attempt, typed) == (1, ["ok"])
    assert Price.objects.filter(date__lte=day).count() == 3 * 40
    kinds = list(Event.objects.order_by("-number").values_list("kind", flat=True)[:3])
    assert kinds == ["import.entered", "import.written", "vote.cast"]
    Split.objects.all().delete()


def test_a_vote_goes_through_while_a_day_is_storing_its_rows(production):
    people = People(production)
    with blocked_at(production, Bound.PACK) as writer:
        job = start_days(clerk(), LAST_DAY)
        writer()
        assert (people.vote().status_code, people.quote().status_code) == (201, 200)
    assert Bound.objects.filter(run__job=finished(job)).exists()


def test_a_frozen_worker_shows_in_health_and_loses_its_lock_and_its_job_resumes(production):
    people = People(production)
    try:
        with blocked_at(production, Item) as writer:
            job = start_review(clerk(), "stock", LAST_DAY)
            writer()
            signal_all(production.workers, signal.SIGSTOP)  # all of them, so that none sweeps
        wait_until(lambda: production.health()["writers"] == "down", "health to show the frozen writer")
        assert production.request("GET", "/health/").status_code == 503
        wait_until(lambda: people.vote().status_code == 201, "a vote to get through")
        assert production.health()["writers"] == "ok"
        assert not Proposal.objects.filter(run__job=job).exists()
    finally:
        signal_all(production.workers, signal.SIGCONT)
    assert (finished(job).attempt, Proposal.objects.filter(run__job=job).count()) == (2, 1)


def test_a_job_that_never_reports_is_ended_at_its_time_limit(production):
    for worker in production.workers:
        worker.kill()
    hasty = production.start("worker", "--processes", 1, KASERISK_JOB_LIMIT_SECONDS="3")
    try:
        with blocked_at(production, Item):
            job = start_review(clerk(), "stock", LAST_DAY)
            wait_until(lambda: Job.objects.get(pk=job.pk).finished, "the job to be ended")
        job.refresh_from_db()
        assert (job.state, job.attempt) == ("failed", 1)
        assert "time limit of 3 seconds" in job.error
        assert not Proposal.objects.filter(run__job=job).exists()
    finally:
        hasty.kill()
        for worker in production.workers:
            worker.start()


@contextmanager
def holder():
    """A process in the middle of a write, which it never ends."""
    forking = multiprocessing.get_context("fork")
    holding = forking.Event()

    @action()
    def hold(actor):
        record(actor, NOTED, subject="half done")
        holding.set()
        time.sleep(120)

    connection.close()
    process = forking.Process(target=hold, args=[SYSTEM], daemon=True)
    process.start()
    try:
        assert holding.wait(90)
        yield process
    finally:
        process.kill()
        process.join()


def test_writers_are_turned_away_readers_are_served_and_a_frozen_holder_is_ended(either):
    """The web server has 8 threads, and a writer waits for 2 seconds."""
    people = People(either)
    with holder() as process, ThreadPoolExecutor(24) as pool:
        first = [pool.submit(people.quote) for _ in range(4)]
        wait_until(lambda: any(each.done() for each in first), "a quote to give up")
        votes = [pool.submit(people.vote) for _ in range(20)]
        for address in ("/api/v1/public/notices/", "/"):
            assert either.request("GET", address).status_code == 200
        assert either.health()["writers"] == "ok"
        assert all(is_busy(each.result()) for each in first + votes)
        assert first[0].result().json()["code"] == "busy"
        assert process.is_alive()  # so the readers were served while it held the lock

        os.kill(process.pid, signal.SIGSTOP)
        wait_until(lambda: either.health()["writers"] == "down", "health to show the frozen writer")
        wait_until(lambda: people.vote().status_code == 201, "a vote to get through")
    assert not Event.objects.filter(subject="half done").exists()
