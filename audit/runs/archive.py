"""A bundle as a ZIP of CSV and JSON files, for people who want to look inside."""

import io
import json
import re
from collections.abc import Mapping
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import pandas as pd

from audit.jobs import prepared
from audit.runs import bundles
from audit.runs.services import read_stored
from audit.trail.canonical import storable
from core.exports import to_csv


def archive(digest: str) -> bytes:
    """The archive that a job has prepared. Programs that ask for none first get it packed on the spot."""
    return prepared.content_of(f"archive {digest}") or _packed(digest)


def prepare_archive(digest: str) -> None:
    prepared.keep(f"archive {digest}", archive(digest))


def _packed(digest: str) -> bytes:
    """Each frame and array as CSV, the rest as `values.json`, and the stored bundle itself."""
    encoded, content = read_stored(digest), io.BytesIO()
    tables: dict[str, pd.DataFrame] = {}
    values = _take_tables(bundles.decode(encoded), "", tables)
    with ZipFile(content, "w", ZIP_DEFLATED, compresslevel=1) as files:
        files.writestr(f"{digest}.bundle", encoded)
        files.writestr("values.json", json.dumps(storable(values), ensure_ascii=False, indent=1))
        for name, table in tables.items():
            files.writestr(name, _csv(table))
    return content.getvalue()


def _take_tables(value: Any, place: str, tables: dict[str, pd.DataFrame]) -> Any:
    """`value` with a file name in place of each table, which goes into `tables`."""
    if isinstance(value, Mapping):
        return {key: _take_tables(item, f"{place}.{key}", tables) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_take_tables(item, f"{place}.{position}", tables) for position, item in enumerate(value)]
    if isinstance(value, np.ndarray):
        if not value.ndim or not value.size:
            return value.tolist()
        value = value.reshape(len(value), -1)
    if isinstance(value, np.ndarray | pd.DataFrame | pd.Series):
        name = re.sub(r"[^\w.-]", "_", f"{len(tables) + 1:02}{place}.csv")
        tables[name] = pd.DataFrame(value)
        return name
    return value


def _csv(table: pd.DataFrame) -> bytes:
    if not isinstance(table.index, pd.RangeIndex):
        table = table.reset_index(allow_duplicates=True)
    return to_csv([str(name) for name in table.columns], table.itertuples(index=False, name=None))
