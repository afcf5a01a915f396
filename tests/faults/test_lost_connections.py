"""A job resumes after an outage but fails for good on any other error, so the two must be told apart."""

import psycopg
import pytest
from django.db import OperationalError, connection, transaction

from core.bulk import insert_rows
from marketdata.instruments.models import Issuer
from tests.installations import Installation
from tests.servers import Pooler


@pytest.fixture(params=["direct", "pooled"])
def address(request, production, postgres, tmp_path):
    if request.param == "direct":
        yield postgres.url("production")
    else:
        pooler = Pooler(tmp_path, postgres)
        yield pooler.url("production")
        pooler.kill()


@pytest.mark.parametrize("sent", [0, 5000])
def test_a_connection_that_ends_during_a_bulk_write_is_an_outage(address, postgres, tmp_path, sent):
    def rows():
        yield from ((f"I{number}", "") for number in range(sent))
        with psycopg.connect(postgres.url(), autocommit=True) as other:
            other.execute("SELECT pg_terminate_backend(%s, 5000)", [backend])

    with Installation(tmp_path, DATABASE_URL=address).attached():
        with connection.cursor() as cursor:
            (backend,) = cursor.execute("SELECT pg_backend_pid()").fetchone()
        with pytest.raises(OperationalError), transaction.atomic():
            insert_rows(Issuer, ["code", "name"], rows())
        assert not Issuer.objects.filter(code="I0").exists()
        with pytest.raises(ValueError, match="a wrong row"):
            insert_rows(Issuer, ["code", "name"], ((int("a wrong row"), "") for _ in range(1)))
