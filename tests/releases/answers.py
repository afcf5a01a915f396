"""The answers that a release is held to, in a form that can be stored and compared."""

import csv
import io
import re
from math import isclose

from django.test import Client

from audit.runs.models import Run
from core.models import User
from tests.routes import routes

SUBJECTS = {
    "review": ["ALTAIR", "VEGA", "NOVA", "ALGOL", "ALTAIRb1", "USD", "USD 7d", "USD:7", "ALTAIR-12.26"],
    "curves": ["KZT {day}", "USD {day}"],
    "fixings": ["11:00", "day"],
    "central_rates": ["USD", "RUB"],
    "indicative_repo_rates": ["shares", "bonds"],
    "settlement_prices": ["ALTAIR", "ALGOL", "ALTAIRb1", "TREASURYb1", "TREASURYn1"],
    "swap_rates": ["USD", "EUR:7"],
    "daily.stock": ["ANTARES", "SPICA", "ALTAIRb1", "TREASURYb1", "PLEIADES", "ALTAIR:7", "KZT"],
    "daily.fx": ["USD", "EURUSD", "USD:7", "KZT:provider"],
    "daily.derivatives": ["ALTAIR-12.26", "STARS-3.27", "USD-12.26"],
    "shift": ["ALTAIR", "SIRIUS", "ALTAIR-12.26"],
}
"""Whose explanations are kept, in each market's last run of a kind. Later kinds are only replayed."""


def answer(client, address):
    """What a program would take from the address. Of a page or a workbook, that is only that it opens."""
    response = client.get(address)
    kind = response.get("Content-Type", "")
    if response.status_code != 200 or "html" in kind or "spreadsheet" in kind:
        return response.status_code
    if "json" in kind:
        return response.json()
    if "csv" in kind:
        return list(csv.DictReader(io.StringIO(response.getvalue().decode("utf-8-sig"))))
    return re.findall(r"<id>(.*?)</id>", response.text)


def public_addresses(client):
    """Every public route and download, at the latest and on an earlier day."""
    earlier = Run.objects.filter(kind="daily.stock").order_by("-as_of")[1].as_of
    notice = client.get("/api/v1/public/notices/").json()["results"][0]["decision"]
    for route in routes():
        address = route.address.replace("notices/none", f"notices/{notice}").replace("/none/", "/ALTAIR/")
        if route.rule.read is not None or "none" in address or address.startswith(("/accounts", "/lang")):
            continue
        if "/log/" in address:  # a copy signs with another key; the witness's test checks the log
            continue
        if route.is_api:
            yield from (f"{address}?page_size=5000{query}" for query in ("", f"&date={earlier}"))
            yield from (f"{address}?page_size=5000&market={name}" for name in ("fx", "derivatives"))
        elif not address.startswith(("/api/", "/health/", "/metrics/")):
            yield address
    for page in ("/downloads/", f"/downloads/?date={earlier}"):
        yield from re.findall(r'href="(/downloads/[^"]+\.csv)"', client.get(page).text)


def explanation_addresses():
    every = Run.objects.order_by("pk")
    for run in {(run.kind, run.market, run.kind == "shift" and run.pk): run for run in every}.values():
        for subject in SUBJECTS.get(run.kind, ()):
            yield f"/api/v1/runs/{run.pk}/why/{subject.format(day=run.as_of)}/"


def auditor():
    client = Client()
    client.force_login(User.objects.get(username="auditor"))
    return client


def collect():
    """Only what was answered in earnest: a filter that a route does not know is no promise."""

    def answered(client, addresses):
        answers = {address: answer(client, address) for address in addresses}
        return {address: it for address, it in answers.items() if not isinstance(it, int) or it == 200}

    return {
        "public": answered(Client(), public_addresses(Client())),
        "explanations": answered(auditor(), explanation_addresses()),
    }


UNROUNDED = re.compile(r"-?\d+\.\d{9,}")
"""An explanation's working figure, whose last digit depends on the processor. No published one is so long."""


def lost(old, new, place=""):
    """Where `new` no longer says what `old` did. It may have more fields, but not more or fewer rows."""
    if isinstance(old, dict) and isinstance(new, dict):
        for key, value in old.items():
            yield from lost(value, new.get(key, "(missing)"), f"{place}.{key}")
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for position, pair in enumerate(zip(old, new, strict=True)):
            yield from lost(*pair, f"{place}[{position}]")
    elif isinstance(old, float) and isinstance(new, float):
        if abs(old - new) > 1e-9 * max(1, abs(old)):
            yield f"{place}: {old} became {new}"
    elif all(isinstance(each, str) and UNROUNDED.fullmatch(each) for each in (old, new)):
        if not isclose(float(old), float(new), rel_tol=1e-13):
            yield f"{place}: {old} became {new}"
    elif old != new:
        yield f"{place}: {str(old)[:200]} became {str(new)[:200]}"
