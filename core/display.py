"""Values as pages show them, in the reader's own number and date formats."""

from datetime import date, datetime
from decimal import Decimal
from math import isfinite
from typing import Any

import numpy as np
import pandas as pd
from django.utils import formats
from django.utils.functional import Promise
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext as _
from django.utils.translation import pgettext

from core.clock import ALMATY
from core.i18n import Labelled, Message
from core.numbers import plain, round_half_up

NOTHING = "—"
FLOAT_PLACES = 6
DEMO = "demo"


def native(value: Any) -> Any:
    """`value` as plain Python: None for whatever is missing, text for whatever is translatable."""
    if isinstance(value, np.datetime64):
        value = pd.Timestamp(value)
    elif isinstance(value, np.generic):
        value = value.item()
    if value is pd.NaT or value is pd.NA or (isinstance(value, float) and not isfinite(value)):
        return None
    if isinstance(value, pd.Timestamp):
        return value.date() if value.tz is None and value == value.normalize() else value.to_pydatetime()
    if isinstance(value, dict) and "text" in value:
        value = Message.from_json(value)
    return str(value) if isinstance(value, Message | Promise) else value


def number(value: Decimal | float | int, places: int | None = None) -> str:
    """A grouped number. A decimal keeps its own digits; a float shows at most six places."""
    if places is not None:
        text = format(round_half_up(value, places), "f")
    elif isinstance(value, float):
        text = plain(round_half_up(value, FLOAT_PLACES))
    else:
        text = format(Decimal(value), "f")
    return formats.number_format(text, use_l10n=True, force_grouping=True)


def show(value: Any, places: int | None = None) -> str:
    """Any value as text for a page."""
    value = native(value.label if isinstance(value, Labelled) else value)
    if value is None:
        return NOTHING
    if isinstance(value, bool):
        return _("yes") if value else _("no")
    if isinstance(value, Decimal | float | int):
        return number(value, places)
    if isinstance(value, datetime):
        return formats.date_format(
            value.astimezone(ALMATY) if value.tzinfo else value, "SHORT_DATETIME_FORMAT"
        )
    if isinstance(value, date):
        return formats.date_format(value, "SHORT_DATE_FORMAT")
    if isinstance(value, str):  # the demo's reasons and comments are stored in English, and have translations
        return pgettext(DEMO, value) if " " in value else value
    return str(value)


def show_percent(value: Any, places: int | None = None) -> str:
    """A value that is already in percent, with the percent sign."""
    return NOTHING if native(value) is None else f"{show(value, places)}%"


def show_change(value: Any, places: int | None = None) -> str:
    """A difference, with a plus unless it is negative or shows as zero."""
    value = native(value)
    rises = value is not None and (value if places is None else round_half_up(value, places)) > 0
    return "+" * rises + show(value, places)


def badge(label: object, tone: str = "") -> SafeString:
    """A short label. `tone` is `good`, `warn`, `bad`, `info` or nothing."""
    return format_html('<span class="badge {}">{}</span>', tone, str(label))
