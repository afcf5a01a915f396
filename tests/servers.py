"""Servers that a test starts for itself on free loopback ports, and may kill."""

import os
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import suppress
from pathlib import Path

import psycopg
import pytest


def wait_until(condition, what, seconds=90):
    """The first true value of `condition()`. The limit only ends a test that has hung."""
    deadline = time.monotonic() + seconds
    while not (value := condition()):
        assert time.monotonic() < deadline, f"Gave up waiting for {what}"
        time.sleep(0.02)
    return value


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


def program(name):
    found = shutil.which(name) or shutil.which(name, path="/usr/sbin")
    found = found or max(Path("/usr/lib/postgresql").glob(f"*/bin/{name}"), default=None)
    if not found:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed")
    return str(found)


class Process:
    """A command in a process group of its own, which can be started again after it is killed."""

    def __init__(self, command, log, **options):
        self.command, self.log, self.options = command, log, options
        self.start()

    def start(self):
        with self.log.open("ab") as log:
            self.running = subprocess.Popen(
                self.command, stdout=log, stderr=log, start_new_session=True, **self.options
            )

    def kill(self, number=signal.SIGKILL):
        if self.running.poll() is None:
            with suppress(ProcessLookupError):
                os.killpg(self.running.pid, number)
        return self.running.wait(60)


class Redis(Process):
    """Keeps nothing on disk, so killing it loses every message."""

    def __init__(self, folder):
        self.port = free_port()
        self.url = f"redis://127.0.0.1:{self.port}/0"
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        super().__init__([program("redis-server"), *options], folder / "redis.log", cwd=folder)

    def start(self):
        super().start()
        wait_until(lambda: is_listening(self.port), "Redis")


class Postgres(Process):
    """A new cluster. PostgreSQL will not run as root, so for root it runs as nobody."""

    def __init__(self, folder):
        initdb, postgres = program("initdb"), program("postgres")
        self.port, self.data = free_port(), tempfile.mkdtemp(prefix="kaserisk-postgres-")
        owner = {"user": "nobody"} if os.geteuid() == 0 else {}
        if owner:
            shutil.chown(self.data, "nobody")
        cluster = ["--username=kaserisk", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync"]
        subprocess.run([initdb, self.data, *cluster], check=True, capture_output=True, cwd=self.data, **owner)
        options = ["-D", self.data, "-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F", "--jit=off"]
        super().__init__([postgres, *options], folder / "postgres.log", cwd=self.data, **owner)
        wait_until(self._answers, "PostgreSQL")

    def url(self, database="postgres"):
        return f"postgresql://kaserisk@127.0.0.1:{self.port}/{database}"

    def new_database(self, name):
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)

    def remove(self):
        self.kill(signal.SIGQUIT)
        shutil.rmtree(self.data)

    def _answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url()):
            return True


class Pooler(Process):
    """PgBouncer in session mode, in front of a `Postgres`."""

    def __init__(self, folder, postgres):
        self.port = free_port()
        (folder / "users.txt").write_text('"kaserisk" ""\n')
        (folder / "pooler.ini").write_text(
            f"[databases]\n* = host=127.0.0.1 port={postgres.port}\n"
            f"[pgbouncer]\nlisten_addr = 127.0.0.1\nlisten_port = {self.port}\nunix_socket_dir =\n"
            "auth_type = trust\nauth_file = users.txt\npool_mode = session\n"
        )
        folder.chmod(0o755)
        owner = {"user": "nobody"} if os.geteuid() == 0 else {}
        super().__init__([program("pgbouncer"), "pooler.ini"], folder / "pooler.log", cwd=folder, **owner)
        wait_until(lambda: is_listening(self.port), "PgBouncer")

    url = Postgres.url
