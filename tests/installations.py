"""A whole installation in a temporary folder, driven by the real commands in processes of their own."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from django.db import connections

from kaserisk_site import environment
from tests.servers import Process

KASERISK = [sys.executable, str(Path(__file__).parent.parent / "manage.py")]


class Installation:
    def __init__(self, home, **variables):
        self.home = home
        inherited = {name: value for name, value in os.environ.items() if name != "DJANGO_SETTINGS_MODULE"}
        own = {"KASERISK_HOME": str(home), "DATABASE_URL": "", "REDIS_URL": ""}
        self.variables = inherited | own | variables
        self.processes = []

    def run(self, *arguments, check=True, **options):
        """Run a command to its end."""
        command = [*KASERISK, *map(str, arguments)]
        done = subprocess.run(
            command, env=self.variables, capture_output=True, text=True, timeout=300, **options
        )
        assert not (check and done.returncode), done.stdout + done.stderr
        assert "Traceback" not in done.stderr, done.stderr
        return done

    def start(self, *arguments):
        """Start a command that runs until it is stopped."""
        log = self.home / f"{len(self.processes)}-{arguments[0]}.log"
        self.processes.append(Process([*KASERISK, *map(str, arguments)], log, env=self.variables))
        return self.processes[-1]

    def stop(self):
        for process in self.processes:
            process.kill()

    @contextmanager
    def attached(self):
        """Point this process's ORM at the installation's database. Database access must be unblocked."""
        self.home.mkdir(exist_ok=True)
        with mock.patch.dict(os.environ, self.variables):
            database = environment.database("DATABASE_URL", self.home / "kaserisk.sqlite3")
        configured = connections.configure_settings({"default": database})
        own = connections["default"]
        with mock.patch.dict(connections.settings, configured):
            connections["default"] = connections.create_connection("default")
            try:
                yield self
            finally:
                connections["default"].close()
                connections["default"] = own
