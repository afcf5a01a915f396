"""How any public page or route marks a corrected figure, and says that its figures are old."""

from collections.abc import Collection
from typing import Any

from django.http import HttpRequest
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils.html import format_html
from django.utils.safestring import SafeString
from django.utils.translation import gettext_lazy as _

from audit.runs.models import Run
from audit.runs.queries import versions
from core.api import IntegerField
from core.display import badge
from core.tables import Column
from riskparams.safeguards.queries import corrections_of, overdue_day


def mark(row: Any) -> SafeString | str:
    """A link to the correction of a row of `with_corrections`, if it has one."""
    if not row.correction:
        return ""
    address = reverse("public_corrections:correction", args=[row.correction])
    return format_html('<a href="{}">{}</a>', address, badge(_("Corrected"), "warn"))


EXPORTED = Column("correction", _("Correction"), on_page=False)
SHOWN = Column("correction", _("Correction"), html=mark)


def correction_field() -> IntegerField:
    return IntegerField(help_text="The number of the last correction that changed it.", allow_null=True)


VERSION = {"day_version": IntegerField(help_text="An earlier published version of the day's figures.")}


def version_asked(request: HttpRequest, run: Run | None) -> Run | None:
    """The day's published version that the address names as `day_version`; by default, `run` itself."""
    if run is None or not (asked := request.GET.get("day_version", "")):
        return run
    same_day = versions(run.kind, run.market, published=True).filter(as_of=run.as_of)
    return get_object_or_404(same_day, version=int(asked) if asked.isdecimal() and len(asked) < 9 else 0)


def notices(run: Run | None, tables: Collection[str], query: str = "") -> SafeString:
    """What a page that shows a run's `tables` says above them. `query` ends the links to other versions."""
    if run is None:
        return SafeString()
    public = versions(run.kind, published=True)
    same_day = list(public.filter(as_of=run.as_of).order_by("version"))
    ends = [each.published_at for each in same_day[1:]]
    page = {
        "run": run,
        "overdue": not public.filter(as_of__gt=run.as_of).exists() and overdue_day(run.as_of),
        "corrections": corrections_of(run.as_of, tables),
        "versions": list(zip(same_day, [*ends, None], strict=True)) if ends else [],
        "is_earlier": run.version < same_day[-1].version,
        "query": query,
    }
    return render_to_string("public/corrections/notices.html", page)
