"""The REST API's machinery. A feature's `api` module declares its `Routes`, and the `shape` of each answer.

A route takes the page's own form, filters with the page's own table, and calls the page's own service.
"""

from core.api.routes import TODAY, Routes
from core.api.shapes import Day, Flag, Json, Moment, Nested, Number, Text, Whole, shape

__all__ = [
    "TODAY",
    "Day",
    "Flag",
    "Json",
    "Moment",
    "Nested",
    "Number",
    "Routes",
    "Text",
    "Whole",
    "shape",
]
