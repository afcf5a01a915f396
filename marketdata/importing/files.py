"""Originals, kept in the database so that a backup and every worker have them, and blank templates."""

import hashlib

import zstandard

from core.exports import FORMATS
from marketdata.importing.declaring import ImportKind
from marketdata.importing.models import SourceFile


def packed(data: bytes) -> SourceFile:
    """The row for a file, not yet saved: compressing takes time that no transaction should wait for."""
    return SourceFile(hashlib.sha256(data).hexdigest(), len(data), zstandard.compress(data, 1))


def keep(file: SourceFile) -> SourceFile:
    """Save a packed file unless it is there already."""
    if not SourceFile.objects.filter(pk=file.pk).exists():
        SourceFile.objects.bulk_create([file], ignore_conflicts=True)  # an import may be saving it too
    return file


def original(sha256: str) -> bytes:
    """The bytes of a kept file."""
    return zstandard.decompress(bytes(SourceFile.objects.get(pk=sha256).compressed))


def template(kind: ImportKind, file_format: str) -> bytes:
    """A `csv` or `xlsx` file with the kind's headers and one row of examples."""
    write, _content_type = FORMATS[file_format]
    return write(kind.layout.names, [[column.example for column in kind.layout.columns]])
