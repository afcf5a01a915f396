import shutil
from datetime import date

import pytest

from core import clock
from kaserisk_site.operations.installation import initialise
from tests import releases
from tests.installations import Installation


@pytest.fixture(scope="session", params=releases.WITH_ANSWERS)
def release(request):
    return request.param


@pytest.fixture(scope="session")
def upgraded_home(release, tmp_path_factory, django_db_blocker):
    site = releases.unpacked(release, tmp_path_factory.mktemp("release"))
    with django_db_blocker.unblock(), site.attached():
        initialise()
    return site.home


@pytest.fixture
def upgraded(release, upgraded_home, tmp_path, django_db_blocker):
    """A copy of the release's database after `init`, in use, on the morning that it was stored."""
    site = Installation(shutil.copytree(upgraded_home, tmp_path / "home"))
    today = date.fromisoformat(releases.facts(release)["today"])
    with django_db_blocker.unblock(), site.attached(), clock.travel(clock.at(today, 9, 5)):
        yield site
