"""Two running installations: one as in production, and one as on a single machine."""

from pathlib import Path

import pytest

from audit.trail.verification import verify
from tests import small_market
from tests.installations import Served
from tests.servers import Postgres, Redis

IMPATIENT = {"KASERISK_WRITE_WAIT_SECONDS": "2"}


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.faults)


@pytest.fixture(scope="package")
def postgres(tmp_path_factory):
    server = Postgres(tmp_path_factory.mktemp("postgres"))
    yield server
    server.remove()


@pytest.fixture(scope="package")
def redis(tmp_path_factory):
    server = Redis(tmp_path_factory.mktemp("redis"))
    yield server
    server.kill()


@pytest.fixture(scope="package")
def _production(tmp_path_factory, django_db_blocker, postgres, redis):
    with django_db_blocker.unblock():
        site = Served(
            tmp_path_factory.mktemp("production"),
            DATABASE_URL=postgres.new_database("production"),
            REDIS_URL=redis.url,
            **IMPATIENT,
        )
    site.workers = [site.start("worker", "--processes", 1) for _ in range(2)]
    site.start("beat")
    yield site
    site.stop()


@pytest.fixture(scope="package")
def _one_machine(tmp_path_factory, django_db_blocker):
    with django_db_blocker.unblock():
        site = Served(tmp_path_factory.mktemp("one-machine"), **IMPATIENT)
    yield site
    site.stop()


def in_use(site, blocker):
    """The test works in the installation's database, and whatever it did, the trail must verify."""
    with blocker.unblock(), site.attached():
        small_market.load()
        site.wait_until_well()
        yield site
        assert verify().faults == []


@pytest.fixture
def production(_production, django_db_blocker):
    """PostgreSQL, Redis, the web server, two workers and the schedule."""
    yield from in_use(_production, django_db_blocker)


@pytest.fixture
def one_machine(_one_machine, django_db_blocker):
    """`kaserisk serve` on SQLite."""
    yield from in_use(_one_machine, django_db_blocker)


@pytest.fixture(params=["production", "one_machine"])
def either(request):
    return request.getfixturevalue(request.param)
