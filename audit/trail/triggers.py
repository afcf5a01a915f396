"""Database triggers that refuse changes to append-only tables, whoever sends the SQL.

They are derived from the models and installed after every migration, so a new table cannot be forgotten.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from django.apps import apps
from django.db import connection, transaction

from audit.trail.models import AppendOnly

PREFIX = "append_only_"
_REFUSE = """
CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS $$
BEGIN
    RAISE EXCEPTION USING MESSAGE = TG_TABLE_NAME || ' is append-only', ERRCODE = 'restrict_violation';
END $$"""
_INSTALLED = {
    "sqlite": "SELECT name, tbl_name FROM sqlite_master WHERE type = 'trigger'",
    "postgresql": "SELECT tgname, relname FROM pg_trigger JOIN pg_class ON pg_class.oid = tgrelid "
    "WHERE pg_table_is_visible(tgrelid)",
}


def protected_models() -> list[type[AppendOnly]]:
    """Every append-only model."""
    return [model for model in apps.get_models() if issubclass(model, AppendOnly)]


def install() -> None:
    """Create the triggers afresh on every append-only table that exists."""
    with transaction.atomic(), connection.cursor() as cursor:
        drop()
        if connection.vendor == "postgresql":
            cursor.execute(_REFUSE)
        tables = connection.introspection.table_names()
        for model in protected_models():
            if model._meta.db_table in tables:
                for name, definition in _definitions(model, _columns(model)).items():
                    cursor.execute(f'CREATE TRIGGER "{name}" {definition}')


def drop() -> None:
    """Remove the triggers."""
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            connection.check_constraints()  # a table with deferred checks pending cannot be altered
            cursor.execute("SET CONSTRAINTS ALL DEFERRED")
        for name, table in _installed():
            on_table = f' ON "{table}"' if connection.vendor == "postgresql" else ""
            cursor.execute(f'DROP TRIGGER "{name}"{on_table}')


@contextmanager
def lifted() -> Iterator[None]:
    """One transaction without the triggers."""
    with transaction.atomic():
        drop()
        yield
        install()


def unprotected_tables() -> list[str]:
    """The append-only tables that lack one of their triggers."""
    present = _installed(" AND tgenabled <> 'D'" if connection.vendor == "postgresql" else "")
    return [
        model._meta.db_table
        for model in protected_models()
        if any((name, model._meta.db_table) not in present for name in _definitions(model, _columns(model)))
    ]


def _installed(condition: str = "") -> set[tuple[str, str]]:
    with connection.cursor() as cursor:
        cursor.execute(_INSTALLED[connection.vendor] + condition)
        return {(name, table) for name, table in cursor.fetchall() if name.startswith(PREFIX)}


def _columns(model: type[AppendOnly]) -> list[str]:
    """The table's columns, which are fewer than the model's while an older backup is being restored."""
    with connection.cursor() as cursor:
        cursor.execute(f'SELECT * FROM "{model._meta.db_table}" LIMIT 0')
        return [column[0] for column in cursor.description]


def _definitions(model: type[AppendOnly], columns: list[str]) -> dict[str, str]:
    """Each trigger's name and the SQL that follows it."""
    table, key = model._meta.db_table, model._meta.pk.column
    fields = [field for field in model._meta.fields if field.column in columns]
    later = [field.column for field in fields if field.name in model.set_once]
    fixed = ", ".join(f'"{field.column}"' for field in fields if field.column not in later)
    rules = {"update": (f"UPDATE OF {fixed}" if later else "UPDATE", ""), "delete": ("DELETE", "")}
    for number, column in enumerate(later):
        rules[f"reset{number}"] = (f'UPDATE OF "{column}"', f'WHEN (OLD."{column}" IS NOT NULL)')
    if connection.vendor == "postgresql":
        rules["truncate"] = ("TRUNCATE", "")
        refuse = "EXECUTE FUNCTION refuse_change()"
    else:  # INSERT OR REPLACE deletes a row without firing the delete trigger
        rules["replace"] = ("INSERT", f'WHEN EXISTS (SELECT 1 FROM "{table}" WHERE "{key}" = NEW."{key}")')
        refuse = f"BEGIN SELECT RAISE(ABORT, '{table} is append-only'); END"
    return {
        f"{PREFIX}{rule}_{table}"[:63]: f'BEFORE {statement} ON "{table}" '
        f"FOR EACH {'STATEMENT' if rule == 'truncate' else 'ROW'} {condition} {refuse}"
        for rule, (statement, condition) in rules.items()
    }
