"""The product's settings in a throw-away home. Only DATABASE_URL is taken from the environment."""

import atexit
import os
import secrets
import shutil
import tempfile

for name in list(os.environ):
    if name.startswith(("KASERISK_", "REDIS_URL")) and name not in (
        "KASERISK_REAL_DATA",
        "KASERISK_CHROMIUM",
    ):
        del os.environ[name]
os.environ["KASERISK_HOME"] = tempfile.mkdtemp(prefix="kaserisk-tests-")
atexit.register(shutil.rmtree, os.environ["KASERISK_HOME"], ignore_errors=True)

from kaserisk_site.settings import *  # noqa: E402, F403
from kaserisk_site.settings import DATABASES, KASERISK_HOME, QUEUE_FOLDER  # noqa: E402

QUEUE_FOLDER.mkdir()
SECRET_KEY_IS_KEPT = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True
DISPOSABLE_DATABASE = True
CELERY_TASK_ALWAYS_EAGER = True
API_REQUESTS_PER_MINUTE = 1_000_000

database = DATABASES["default"]
database["CONN_MAX_AGE"] = 0
if database["ENGINE"].endswith(
    "sqlite3"
):  # a file, so that a live server's threads get connections of their own
    database["TEST"] = {"NAME": str(KASERISK_HOME / "test.sqlite3")}
    database["OPTIONS"]["init_command"] += "; PRAGMA synchronous=OFF"
else:  # a name of its own, so that two suites can share a server
    database["TEST"] = {"NAME": f"test_kaserisk_{secrets.token_hex(4)}"}
    database["OPTIONS"]["options"] = "-c synchronous_commit=off"
