"""Digests of sealed rows, kept in the event that added them.

A seal names its table and fields, so that it can still be checked after a later version adds a column.
"""

import base64
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypedDict

from django.db.models import QuerySet

from audit.trail import canonical
from audit.trail.models import Sealed

Rows = Iterable[Sealed | Iterable[Sealed]]
"""Rows or a queryset, or several of either."""

WIDEST_GAP = 1000  # ids closer than this are read by one range query


class Seal(TypedDict):
    table: str
    fields: list[str]
    ids: list[list[int]]
    digests: str


def seal(rows: Rows) -> list[Seal]:
    """Seals of `rows` as the database holds them. A set-once field gets its own, once it is set."""
    seals = []
    for model, ids in _ids_by_model(rows).items():
        for fields in field_groups(model):
            digests = dict(read_digests(model, fields, sorted(ids)))
            if digests:
                seals.append(
                    Seal(
                        table=model._meta.label_lower,
                        fields=fields,
                        ids=canonical.to_ranges(digests),
                        digests=base64.b64encode(b"".join(digests.values())).decode(),
                    )
                )
    return seals


def field_groups(model: type[Sealed]) -> list[list[str]]:
    """The fields that are sealed together: the fixed ones, then each set-once field alone."""
    names = model.sealed_fields or [field.name for field in model._meta.fields]
    return [[name for name in names if name not in model.set_once], *([name] for name in model.set_once)]


def rows_holding(model: type[Sealed], fields: Sequence[str]) -> QuerySet[Any]:
    """The rows that need a seal of `fields`."""
    filled = {f"{name}__isnull": False for name in fields if name in model.set_once}
    return model._base_manager.filter(**filled).order_by("pk")


def read_digests(model: type[Sealed], fields: Sequence[str], ids: list[int]) -> Iterator[tuple[int, bytes]]:
    """The present digest of each of the ascending `ids` that exists."""
    wanted = set(ids)
    for span in _spans(ids):
        for row in rows_holding(model, fields).filter(pk__range=span).values_list("pk", *fields):
            if row[0] in wanted:
                yield row[0], canonical.row_digest(row)


def sealed_digests(stored: Seal) -> dict[int, bytes]:
    """The digest that `stored` holds for each id."""
    digests, size = base64.b64decode(stored["digests"]), canonical.ROW_DIGEST_SIZE
    return {
        pk: digests[i * size : (i + 1) * size] for i, pk in enumerate(canonical.from_ranges(stored["ids"]))
    }


def _ids_by_model(rows: Rows) -> dict[type[Sealed], set[int]]:
    ids: dict[type[Sealed], set[int]] = defaultdict(set)
    pending: list[Any] = [rows]
    for item in pending:
        if isinstance(item, QuerySet):
            ids[item.model].update(item.values_list("pk", flat=True))
        elif not isinstance(item, Sealed):
            pending.extend(item)
        elif item.pk is None:
            raise ValueError(f"A {type(item).__name__} must be saved before it is sealed.")
        else:
            ids[type(item)].add(item.pk)
    return ids


def _spans(ids: list[int]) -> list[list[int]]:
    spans: list[list[int]] = []
    for pk in ids:
        if spans and pk - spans[-1][1] < WIDEST_GAP:
            spans[-1][1] = pk
        else:
            spans.append([pk, pk])
    return spans
