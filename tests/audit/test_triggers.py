"""The ways in which PostgreSQL can silence a trigger without dropping it."""

import pytest
from django.db import connection

from audit.trail import triggers

TRIGGER = "append_only_update_riskparams_figures"


@pytest.mark.parametrize(
    "sql",
    [
        f"ALTER TABLE riskparams_figures DISABLE TRIGGER {TRIGGER}",
        f"ALTER TABLE riskparams_figures ENABLE REPLICA TRIGGER {TRIGGER}",
        f"CREATE OR REPLACE TRIGGER {TRIGGER} BEFORE UPDATE ON riskparams_figures FOR EACH ROW WHEN (false) "
        "EXECUTE FUNCTION refuse_change()",
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql "
        "AS 'BEGIN RETURN NEW; END'",
        "SET LOCAL session_replication_role = replica",
    ],
)
def test_a_silenced_trigger_is_found(db, sql):
    if connection.vendor != "postgresql":
        pytest.skip("SQLite has no switches for triggers")
    assert triggers.unprotected_tables() == []
    with connection.cursor() as cursor:
        cursor.execute(sql)
    assert "riskparams_figures" in triggers.unprotected_tables()
