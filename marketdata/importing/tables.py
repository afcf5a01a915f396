from typing import Any

from django.urls import reverse
from django.utils.html import format_html_join
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from core.display import NOTHING, badge
from core.tables import Column, Filter, Table, reach
from marketdata.importing.declaring import IMPORT_KINDS
from marketdata.importing.forms import kind_choices
from marketdata.importing.models import Import

_TONES = {"invalid": "bad", "ready": "warn", "done": "good", "checking": "info", "writing": "info"}


def state_badge(entry: Import) -> SafeString:
    return badge(entry.get_state_display(), _TONES.get(entry.state, ""))


def kind_label(entry: Import) -> Any:
    return IMPORT_KINDS[entry.kind].label if entry.kind in IMPORT_KINDS else entry.kind


IMPORTS = Table(
    "imports",
    [
        Column("number", _("No."), "pk", numeric=True, minor=True, html=lambda entry: str(entry.pk)),
        Column("file", _("File"), str, sort="name", link=Import.get_absolute_url),
        Column("kind", _("Kind"), html=kind_label, minor=True),
        Column("state", _("State"), html=state_badge),
        Column("new", _("New"), numeric=True),
        Column("changed", _("Changed"), numeric=True),
        Column("unchanged", _("Unchanged"), numeric=True, minor=True),
        Column("removed", _("Removed"), on_page=False),
        Column("first_day", _("From"), on_page=False),
        Column("last_day", _("Last day"), on_page=False),
        Column("by", _("By"), "uploaded_by__username", minor=True),
        Column("uploaded_at", _("When"), minor=True),
        Column("sha256", "SHA-256", "file_id", on_page=False),
    ],
    search=["name"],
    filters=[Filter("kind", _("Kind"), kind_choices), Filter("state", _("State"), Import.State.choices)],
    empty=_("Nothing has been imported yet. Begin with a file of instruments."),
)


def _values(side: str, label: Any) -> Column:
    def pairs(row: Any) -> list[tuple[str, str]]:
        return [(name, text or NOTHING) for name, text in reach(row, side).items()]

    def html(row: Any) -> Any:
        return format_html_join("", '<div><span class="muted">{}</span> {}</div>', pairs(row)) or _("Removed")

    return Column(side, label, lambda row: "; ".join(map(" ".join, pairs(row))), html=html)


_DIFFERENCE = [Column("key", _("Stored row")), _values("before", _("Before")), _values("after", _("After"))]

CHANGES = Table(
    "changes",
    [Column("row", _("Row"), numeric=True, minor=True), *_DIFFERENCE],
    per_page=20,
    prefix="changes",
)
CORRECTIONS = Table(
    "corrections",
    [
        *_DIFFERENCE,
        Column(
            "earlier_import",
            _("Earlier import"),
            "earlier_source_id",
            numeric=True,
            minor=True,
            link=lambda row: reverse("imports:detail", args=[row.earlier_source_id]),
        ),
    ],
    search=["key"],
    per_page=20,
    prefix="changes",
)
PROBLEMS = Table(
    "problems",
    [
        Column("row", _("Row"), numeric=True),
        Column("column", _("Column")),
        Column("value", _("Value")),
        Column("problem", _("Problem"), "message"),
    ],
    per_page=20,
    prefix="problems",
)
