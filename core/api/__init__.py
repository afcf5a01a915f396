"""The REST API's machinery.

A feature's `api` module declares its `Routes`, and each answer's `serializer`.
A route takes the page's own form, filters with the page's own table, and calls the page's own service.
"""

from core.api.routes import TODAY, Routes
from core.api.serializers import (
    BooleanField,
    CharField,
    DateField,
    DateTimeField,
    DecimalField,
    IntegerField,
    JSONField,
    NestedField,
    serializer,
)

__all__ = [
    "TODAY",
    "BooleanField",
    "CharField",
    "DateField",
    "DateTimeField",
    "DecimalField",
    "IntegerField",
    "JSONField",
    "NestedField",
    "Routes",
    "serializer",
]
