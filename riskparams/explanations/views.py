from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils.translation import gettext

from audit.runs.models import Run
from audit.runs.queries import latest
from core.access import Permission, allow
from core.explain import Shown, Step
from core.exports import export
from core.panels import panels
from riskparams.explanations.focus import chapter_at, in_a_sentence
from riskparams.explanations.queries import Explanation, explanation, in_peoples_units
from riskparams.explanations.rendering import shown_value, workings


@allow(Permission.READ)
def explain_run(request: HttpRequest, pk: int, subject: str) -> HttpResponse:
    run = get_object_or_404(Run, pk=pk)
    found = explanation(run, subject)
    if found is None:
        raise Http404(gettext("This run has nothing about “%(subject)s”.") % {"subject": subject})
    if file_format := request.GET.get("format"):
        header = ("part", "step", "symbol", "formula", "value", "unit", "article")
        return export(f"explanation-{run.pk}", file_format, header, _exported(found.confirmed()))
    newest = latest(run.kind, run.as_of, run.market)
    focus = chapter_at(found, request.GET.get("at", ""))
    ordered = replace(found, chapters=sorted(found.chapters, key=lambda chapter: chapter is not focus))
    page = {
        "sentence": focus and in_a_sentence(found, focus),
        "focused": focus and len(found.chapters) > 1,
        "title": gettext("How %(subject)s was calculated") % {"subject": subject},
        "explanation": found,
        "run": run,
        "newer": newest if newest and newest != run and explanation(newest, subject) else None,
        "results": [(each, each.result and shown_value(each.result)) for each in ordered.chapters],
        "workings": workings(request, ordered),
        "panels": panels("explanation", request, found),
    }
    return render(request, "riskparams/explanations/explanation.html", page)


def _exported(found: Explanation) -> Iterator[tuple[Any, ...]]:
    for chapter in found.chapters:
        for line in chapter.lines:
            if isinstance(line, Step):
                value, unit = in_peoples_units(line.value, line.shown), "%" * (line.shown is Shown.PERCENT)
                yield chapter.heading, line.label, line.symbol, line.formula, value, unit, line.article
            else:
                yield chapter.heading, line.label, "", "", None, "", line.article
