import gc
import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from core.access import Role
from tests.accounts import make_account

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=40,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


def pytest_itemcollected(item):
    """Mark what touches the database, which is all that is worth running again on another one."""
    if item.get_closest_marker("django_db") or {"db", "transactional_db"} & set(item.fixturenames):
        item.add_marker(pytest.mark.database)
    # A worker takes a whole file, or all the faults, so that their servers are started once.
    folder = item.path.parent.name
    item.add_marker(pytest.mark.xdist_group(folder if folder == "faults" else f"{folder}.{item.path.stem}"))


def pytest_collection_finish():
    """The collector need not walk the imported libraries again and again."""
    gc.collect()
    gc.freeze()


@pytest.fixture(scope="session")
def real_data():
    """The folder of public market data, which is not part of the repository."""
    folder = os.environ.get("KASERISK_REAL_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("KASERISK_REAL_DATA names no folder")
    return Path(folder)


@pytest.fixture
def staff(db):
    return make_account("staff", Role.STAFF)


@pytest.fixture
def secretary(db):
    return make_account("secretary", Role.SECRETARY)


@pytest.fixture
def auditor(db):
    return make_account("auditor", Role.AUDITOR)


@pytest.fixture
def administrator(db):
    return make_account("administrator", Role.ADMINISTRATOR)


@pytest.fixture
def staff_client(client, staff):
    client.force_login(staff)
    return client
