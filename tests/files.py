"""Putting market data into a test's database the way that users do."""

from textwrap import dedent

from core.access import SYSTEM
from marketdata.importing.services import import_bytes
from marketdata.reading import ReadOptions


def as_file(text):
    """The bytes of a CSV written as an indented block."""
    return dedent(text).strip().encode()


def ingest(kind, text, actor=SYSTEM, **options):
    """Import CSV text as a file of that kind."""
    return import_bytes(actor, kind, f"{kind}.csv", as_file(text), ReadOptions(**options))
