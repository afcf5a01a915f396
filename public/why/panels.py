from django.http import HttpRequest
from django.template.loader import render_to_string
from django.utils.safestring import SafeString

from core.panels import panel
from marketdata.instruments.models import Instrument
from public.corrections import marks
from public.daily.standing import corrected
from public.why.queries import public_inputs_of
from public.why.sentences import FIELDS_READ, sentences
from riskparams.daily.charts import CHART_DAYS, daily_history
from riskparams.daily.outdated import awaited_after
from riskparams.daily.results import Figures
from riskparams.register.queries import snapshot
from riskparams.register.snapshot import InForce


@panel("public_instrument", order=10)
def in_a_sentence(request: HttpRequest, instrument: Instrument) -> SafeString | None:
    history = daily_history(instrument, published=True).only(*FIELDS_READ)
    days = list(corrected(history)[:CHART_DAYS])
    if not days:
        return None
    for day in days:  # a run is fetched only for the few days that a sentence names
        day.instrument = instrument
    marked = [day for day in days if day.correction]
    section = {
        "latest": days[0],
        "sentences": sentences(days),
        "minimum": _minimum(days[0]),
        "overdue": awaited_after(days[0].run),
        "corrections": [(day.run.applies_on, marks.mark(day)) for day in marked[:5]],
    }
    return render_to_string("public/why/sentence.html", section)


def _minimum(day: Figures) -> InForce | None:
    """The decision behind the minimum margin rate, unless the methodology puts another in its place."""
    run, code = day.run, day.instrument.code
    given = public_inputs_of(run, code)
    if given is None or code not in given.codes:
        return None
    own = {
        name: given.columns[name][given.codes.index(code)]
        for name in ("contract.underlying", "security.group")
        if name in given.columns
    }
    owner = own.get("contract.underlying", code)
    values = snapshot(run.market, run.applies_on, run.known_at, instruments=[owner])
    found = values.find("min_margin_rate", instrument=owner, group=own.get("security.group", ""))
    return found if found and found.value == day.min_margin_rate else None
