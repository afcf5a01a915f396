"""The manual's set-up for production, on servers that are not set up in kaserisk's favour."""

import re
import subprocess
from pathlib import Path

import kombu
import psycopg
import pytest
import redis
from django.db import connection, transaction

from core.models import User
from kaserisk_site import environment
from tests.installations import KASERISK, Installation
from tests.servers import Postgres, Process, free_port, is_listening, program, wait_until

ROOT = Path(__file__).parents[2]


@pytest.fixture(scope="module")
def bare_postgres(tmp_path_factory):
    """A cluster whose superuser is `postgres`, and whose transactions are repeatable-read by default."""
    server = Postgres(tmp_path_factory.mktemp("bare"))
    with psycopg.connect(server.url(), autocommit=True) as first:
        first.execute("CREATE ROLE postgres LOGIN SUPERUSER")
    with psycopg.connect(server.url().replace("kaserisk@", "postgres@"), autocommit=True) as admin:
        admin.execute("ALTER ROLE kaserisk RENAME TO founder")
        admin.execute("CREATE ROLE guest LOGIN")
        admin.execute("ALTER SYSTEM SET default_transaction_isolation = 'repeatable read'")
        admin.execute("SELECT pg_reload_conf()")
    yield server
    server.remove()


def test_the_recipe_works_as_written_with_an_ordinary_role(
    bare_postgres, tmp_path, django_db_blocker, monkeypatch
):
    section = (ROOT / "docs/operations.md").read_text().partition("## Production")[2]
    recipe = re.search(r"```sh\n(.*?)```", section, re.DOTALL)[1]
    monkeypatch.setenv("PGHOST", "127.0.0.1")
    monkeypatch.setenv("PGPORT", str(bare_postgres.port))
    site = Installation(tmp_path)
    commands = (
        f'kaserisk() {{ "{KASERISK[0]}" "{KASERISK[1]}" "$@"; }}; psql() {{ "{program("psql")}" "$@"; }}\n'
    )
    script = commands + recipe + "\necho $DATABASE_URL"
    done = subprocess.run(
        ["bash", "-ec", script], env=site.variables, cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout + done.stderr

    site.variables["DATABASE_URL"] = done.stdout.splitlines()[-1]
    asked = "SELECT current_setting('is_superuser'), current_setting('transaction_isolation')"
    with django_db_blocker.unblock(), site.attached():
        assert User.objects.get().username == "admin"
        with connection.cursor() as cursor:
            assert cursor.execute(asked).fetchone() == ("off", "read committed")
        with transaction.atomic(), connection.cursor() as cursor:
            assert cursor.execute(asked).fetchone() == ("off", "read committed")


def test_a_role_that_does_not_own_the_database_is_told_so(bare_postgres, tmp_path):
    site = Installation(tmp_path, DATABASE_URL=bare_postgres.url().replace("kaserisk@", "guest@"))
    assert "must own the database" in site.run("init", check=False).stderr


def test_redis_over_tls_must_show_a_trusted_certificate_for_its_name(tmp_path, monkeypatch):
    certificate, key, port = tmp_path / "certificate.pem", tmp_path / "key.pem", free_port()
    making = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test"
    files = ["-addext", "subjectAltName=IP:127.0.0.1", "-keyout", key, "-out", certificate]
    subprocess.run([program("openssl"), *making.split(), *files], check=True, capture_output=True)
    options = f"--bind 127.0.0.1 --port 0 --tls-port {port} --tls-auth-clients no".split()
    options += ["--tls-cert-file", certificate, "--tls-key-file", key]
    server = Process([program("redis-server"), *options], tmp_path / "redis.log", cwd=tmp_path)

    def ping(host, query=""):
        monkeypatch.setenv("REDIS_URL", f"rediss://{host}:{port}/0{query}")
        url = environment.redis("REDIS_URL")
        with kombu.Connection(url) as broker, redis.Redis.from_url(url) as health:
            return broker.channel().client.ping() and health.ping()

    try:
        wait_until(lambda: is_listening(port), "Redis")
        assert ping("127.0.0.1", f"?ssl_ca_certs={certificate}")
        for untrusted in (("127.0.0.1",), ("localhost", f"?ssl_ca_certs={certificate}")):
            with pytest.raises(redis.ConnectionError, match="certificate verify failed"):
                ping(*untrusted)
    finally:
        server.kill()
