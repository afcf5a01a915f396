"""Jobs on real workers, while the things around them fail."""

from django.db import connection

from audit.jobs.models import Job
from audit.runs.services import replay
from committee.decisions.models import Notice
from committee.decisions.services import publish
from committee.proposals.models import Item, Proposal
from committee.reviews.services import start_review
from marketdata.history.models import Price
from marketdata.importing.services import confirm, upload
from riskparams.daily.services import start_days
from riskparams.register.models import Entry
from tests import small_market
from tests.faults.steps import blocked_at, clerk, finished, in_processes
from tests.register import put
from tests.small_market import LAST_DAY
from tests.support import approve, pass_proposal, seat_committee


def proposals_of(job):
    return Proposal.objects.filter(run__job=job)


def test_the_main_journey_on_a_real_worker(either):
    correction = f"date,instrument,price,quantity\n{LAST_DAY},S00000,1234.5,500".encode()
    entry = upload(clerk(), "prices", "correction.csv", correction)
    finished(entry.job)
    entry.refresh_from_db()
    finished(confirm(clerk(), entry.pk, entry.fingerprint).job)
    assert Price.objects.get(instrument__code="S00000", date=LAST_DAY).price == 1234.5
    for minimum in ("min_rate_rise", "min_rate_fall"):
        put(minimum, "stock", 2)
    proposal = proposals_of(finished(start_review(clerk(), "stock", LAST_DAY))).get()
    notice = pass_proposal(proposal)
    assert "S00000" in either.request("GET", notice.get_absolute_url() + "?q=S00000").text


def test_a_job_resumes_after_its_worker_is_killed_mid_transaction(production):
    with blocked_at(production, Item) as writer:
        job = start_review(clerk(), "stock", LAST_DAY)
        writer()
        for worker in production.workers:
            worker.kill()
    assert not proposals_of(job).exists()
    for worker in production.workers:
        worker.start()
    job = finished(job)
    assert (job.attempt, job.runs.count(), proposals_of(job).count()) == (2, 1, 1)


def test_a_task_delivered_again_and_again_runs_once(production):
    job = start_review(clerk(), "stock", LAST_DAY)
    production.deliver(job.pk)
    finished(job)
    production.deliver(job.pk)
    finished(start_review(clerk(), "stock", LAST_DAY))  # queued behind the repeats
    assert (finished(job).attempt, proposals_of(job).count()) == (1, 1)


def test_a_job_queued_while_redis_is_down_runs_when_it_is_back(production, redis):
    run = small_market.drafted_review(clerk()).run
    redis.kill()
    try:
        response = production.request("POST", f"{run.get_absolute_url()}replay/", clerk())
        job = Job.objects.latest("pk")
        assert (response.headers["Location"], job.state) == (job.get_absolute_url(), "queued")
        assert production.health()["broker"] == "down"
    finally:
        redis.start()
    assert finished(job).attempt == 1


def test_losing_the_database_while_publishing_publishes_nothing(production):
    proposal, secretary = small_market.drafted_review(clerk()), seat_committee().secretary
    entries = Entry.objects.filter(decision=approve(proposal).number)
    with (
        blocked_at(production, Notice) as writer,
        in_processes(lambda: publish(secretary, proposal)) as outcome,
    ):
        writer()  # the register's rows are written, and the notice is not
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() "
                "AND pid <> pg_backend_pid() AND query NOT LIKE '%pg_locks%'"
            )
    proposal.refresh_from_db()
    assert (outcome, proposal.state, entries.count()) == (["OperationalError"], "approved", 0)
    publish(secretary, proposal)
    assert entries.count() == proposal.items.kept().count()
    production.wait_until_well()
    finished(start_review(clerk(), "stock", LAST_DAY))  # the workers' connections were cut too


# The job takes back a part that nobody has begun. This holds it back, so that the other worker always wins.
HOLD_BACK = """
CREATE FUNCTION hold_back() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    IF TG_OP = 'INSERT' THEN
        PERFORM set_config('test.offered', 'yes', false);
    ELSIF current_setting('test.offered', true) = 'yes' THEN
        WHILE EXISTS (SELECT FROM audit_part WHERE results IS NULL) LOOP PERFORM pg_sleep(0.02); END LOOP;
    END IF;
    RETURN NULL;
END $$;
CREATE TRIGGER hold_back BEFORE INSERT OR UPDATE ON audit_part EXECUTE FUNCTION hold_back()"""


def test_large_runs_are_shared_between_workers_with_identical_results(production):
    small_market.load(count=4000, days=40)
    connection.cursor().execute(HOLD_BACK)
    jobs = {
        "review": finished(start_review(clerk(), "stock", LAST_DAY)),
        "daily.stock": finished(start_days(clerk(), LAST_DAY)),
    }
    connection.cursor().execute("DROP FUNCTION hold_back CASCADE")
    for kind, job in jobs.items():
        assert "Parts: 2. Calculated by other workers: 1." in map(str, job.lines.all())
        assert replay(job.runs.get(kind=kind)).identical
