from math import ceil
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _
from django.views.decorators.csrf import csrf_exempt
from django.views.decorators.debug import sensitive_post_parameters

from core.access import public_cached
from core.display import show_change
from core.errors import InvalidInput
from core.explain import Listing, Step, Verdict
from core.exports import export
from core.forms import DayField
from core.i18n import msg
from public.collateral import reading
from public.collateral.calculator import Calculation, calculate
from public.collateral.throttling import CalculatorThrottle, calculations_per_minute
from riskparams.catalogue import Market
from riskparams.collateral.reports import moves_from
from riskparams.explanations.rendering import shown_value
from riskparams.formulas.collateral.estimate import AMOUNTS, Gap

MOST_PROBLEMS = 10


class PositionsForm(forms.Form):
    positions = forms.CharField(
        label=_("Positions"),
        required=False,
        widget=forms.Textarea(
            attrs={"rows": 6, "spellcheck": "false", "placeholder": "ALFA 1000\nUSD -50000 2026-03-05"}
        ),
        help_text=_(
            "A line for each: the code or ISIN, the quantity, and the settlement day if there is one. "
            "A short position is negative. You can paste from a spreadsheet."
        ),
    )
    file = forms.FileField(
        label=_("Or a file"),
        required=False,
        help_text=_("CSV or Excel, with the columns instrument, quantity and settles_on."),
    )
    date = DayField(
        label=_("Market data of"), required=False, help_text=_("Left empty, the latest figures are used.")
    )
    moves = forms.CharField(
        label=_("Moves of your own, in percent"),
        required=False,
        max_length=4000,
        help_text=_(
            "For the stress test, such as “USD +15; * -10”. A star stands for every other instrument."
        ),
    )


@csrf_exempt  # it changes nothing and knows nobody, and a token would need a cookie
@public_cached
@sensitive_post_parameters()
def calculator(request: HttpRequest) -> HttpResponse:
    if request.method != "POST":
        return _page(request, PositionsForm())
    response = _answer(request)
    response["Cache-Control"] = "private, no-store"
    return response


def _answer(request: HttpRequest) -> HttpResponse:
    try:
        reading.check_length(request.META.get("CONTENT_LENGTH"))
    except InvalidInput as error:
        return _page(request, PositionsForm(), 413, faults=[error])
    form, throttle = PositionsForm(request.POST, request.FILES), CalculatorThrottle()
    if not throttle.allow_request(request, None):  # type: ignore[arg-type]
        seconds = ceil(throttle.wait() or 60)
        fault = msg("That is too many calculations. Seconds to wait: %(seconds)s.", seconds=seconds)
        response = _page(request, form, 429, faults=[fault])
        response["Retry-After"] = seconds
        return response
    if not form.is_valid():
        return _page(request, form, 400)
    values = form.cleaned_data
    try:
        if values["file"]:
            positions = reading.from_file(values["file"].read())
        elif values["positions"]:
            positions = reading.from_text(values["positions"])
        else:
            raise InvalidInput(msg("Type some positions, or choose a file."))
        found = calculate(positions, values["date"], moves_from(values["moves"]))
    except InvalidInput as error:
        return _page(request, form, 400, faults=str(error).splitlines()[:MOST_PROBLEMS])
    if file_format := request.POST.get("format"):
        header = ["instrument", "quantity", *AMOUNTS]
        rows = (
            [*(row[name] for name in header), row["gap"] and row["gap"].label]
            for row in found.report["instruments"]
        )
        return export("collateral-estimate", file_format, [*header, "note"], rows)
    if values["file"]:  # a browser does not keep the file, so its rows go into the box
        form = PositionsForm({**request.POST.dict(), "positions": reading.as_text(positions)})
    return _page(request, form, **_results(found))


def _page(request: HttpRequest, form: PositionsForm, status: int = 200, **more: Any) -> HttpResponse:
    page = {"title": _("Collateral calculator"), "form": form, "limits": reading.TOO_LARGE, **more}
    return render(
        request,
        "public/collateral/calculator.html",
        page | {"rate": calculations_per_minute()},
        status=status,
    )


def _results(found: Calculation) -> dict[str, Any]:
    report = found.report
    rows = [
        row | {"lines": [] if row["gap"] is Gap.FIGURES else _lines(found, row["instrument"])}
        for row in report["instruments"]
    ]
    decided = [
        each
        | {
            "change": show_change(each["change"], 2),
            "instruments": [
                (row["instrument"], show_change(row["change"], 2)) for row in each["instruments"]
            ],
        }
        for each in report["decided"]
    ]
    figures = [each | {"label": Market(each["market"]).label} for each in report["figures"]]
    return {
        "report": report,
        "rows": rows,
        "decided": decided,
        "figures": figures,
        "left_out": ", ".join(report["left_out"]),
    }


def _lines(found: Calculation, code: str) -> list[tuple[Step | Verdict, str | None]]:
    lines: list[tuple[Step | Verdict, str | None]] = []
    for entry in found.steps(code):
        if isinstance(entry, Listing):
            steps = [
                Step(label, value, shown=shown)
                for row in entry.rows
                for (label, shown), value in zip(entry.columns, row, strict=True)
            ]
            lines += [(step, shown_value(step)) for step in steps]
        elif isinstance(entry, Step | Verdict):
            lines.append((entry, shown_value(entry) if isinstance(entry, Step) else None))
    return lines
