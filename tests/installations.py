"""A whole installation in a temporary folder, driven by the real commands in processes of their own."""

import os
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import requests
from celery import Celery
from django.conf import settings
from django.db import connections
from django.test import Client, override_settings

from audit.jobs import tasks
from kaserisk_site import environment
from kaserisk_site.operations.installation import initialise
from tests.servers import Process, free_port, is_listening, wait_until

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

    def start(self, *arguments, **variables):
        """Start a command that runs until it is stopped."""
        log = self.home / f"{len(self.processes)}-{arguments[0]}.log"
        self.processes.append(Process([*KASERISK, *map(str, arguments)], log, env=self.variables | variables))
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


class Served(Installation):
    """An installation with its web server running. This process queues jobs for its real workers."""

    def __init__(self, home, **variables):
        shared = {"KASERISK_SECRET_KEY": settings.SECRET_KEY, "KASERISK_JOB_LEASE_SECONDS": "4"}
        super().__init__(home, KASERISK_NO_SCHEDULE="yes", KASERISK_WEB_PROCESSES="1", **shared, **variables)
        self.port = free_port()
        with self.attached():
            initialise()
        self.server = self.start("serve", "--port", self.port)

    def request(self, method, path, user=None):
        """The response to a person's browser, redirects not followed."""
        token = "t" * 32
        cookies = {settings.CSRF_COOKIE_NAME: token}
        if user:
            client = Client()
            client.force_login(user)
            cookies[settings.SESSION_COOKIE_NAME] = client.cookies[settings.SESSION_COOKIE_NAME].value
        with requests.Session() as browser:
            browser.trust_env = False
            address, headers = f"http://127.0.0.1:{self.port}{path}", {"X-CSRFToken": token}
            return browser.request(
                method, address, cookies=cookies, headers=headers, allow_redirects=False, timeout=90
            )

    def health(self):
        return self.request("GET", "/health/").json() if is_listening(self.port) else {}

    def wait_until_well(self):
        wait_until(lambda: self.health().get("status") == "ok", "the installation to be healthy")

    def deliver(self, job_id):
        """Send the job's message through the installation's broker."""
        with Celery(set_as_current=False) as sender:
            if self.variables["REDIS_URL"]:
                sender.conf.broker_url = self.variables["REDIS_URL"]
            else:
                folders = {
                    name: str(self.home / "queue")
                    for name in ("data_folder_in", "data_folder_out", "control_folder")
                }
                sender.conf.update(
                    broker_url=settings.CELERY_BROKER_URL,
                    broker_transport=settings.CELERY_BROKER_TRANSPORT,
                    broker_transport_options=folders,
                )
            sender.send_task(tasks.run_job.name, [job_id], queue=settings.CELERY_TASK_DEFAULT_QUEUE)

    @contextmanager
    def attached(self):
        patched = mock.patch.object(tasks.run_job, "delay", self.deliver)
        with super().attached(), patched, override_settings(CELERY_TASK_ALWAYS_EAGER=False):
            yield self
