from typing import Any

from django.db.models import QuerySet
from django.http import HttpRequest
from django.shortcuts import get_object_or_404

from core import clock
from core.access import Permission, actor_of
from core.api import BooleanField, CharField, IntegerField, Routes, serializer
from marketdata.instruments import services, tables
from marketdata.instruments.forms import (
    EditInstrumentForm,
    IssuerNameForm,
    NewInstrumentForm,
    NewIssuerForm,
    RenamingForm,
    RiskClassForm,
    TPlusForm,
)
from marketdata.instruments.models import Instrument, Issuer, Renaming, RiskClass, TPlusChange
from marketdata.instruments.queries import selected, with_standing
from marketdata.instruments.renaming import rename_security

routes = Routes("Instruments")
EDIT = Permission.EDIT_MARKET_DATA

INSTRUMENT = serializer(
    "Instrument",
    Instrument,
    "code kind name currency isin lot_size listed_on delisted_on initiator_price closes_at",
    issuer="issuer__code",
    underlying="underlying__code",
    t_plus=BooleanField(help_text="Whether it is in the T+ list today."),
    version=IntegerField(),
)
ISSUER = serializer(
    "Issuer", Issuer, "id code name", risk_class=CharField(help_text="Today's.", allow_null=True)
)


@routes.rows(
    "instruments/", INSTRUMENT, table=tables.INSTRUMENTS, match={"isin": "isin", "issuer": "issuer__code"}
)
def instruments(request: HttpRequest) -> QuerySet[Instrument]:
    """Instruments by code."""
    return with_standing(tables.with_former_code(selected()), clock.today()).order_by("code")


@routes.post("instruments/", INSTRUMENT, EDIT, body=NewInstrumentForm, status=201)
def add(request: HttpRequest, **values: Any) -> Instrument:
    """Add an instrument."""
    return instrument(request, services.add_instrument(actor_of(request), **values).code)


@routes.get("instruments/<str:code>/", INSTRUMENT)
def instrument(request: HttpRequest, code: str) -> Instrument:
    """One instrument."""
    return get_object_or_404(instruments(request), code=code)


@routes.patch("instruments/<str:code>/", INSTRUMENT, EDIT, body=EditInstrumentForm)
def change(request: HttpRequest, code: str, **values: Any) -> Instrument:
    """Change an instrument. `version` is the one that was read."""
    services.change_instrument(actor_of(request), instrument(request, code).code, **values)
    return instrument(request, code)


@routes.rows(
    "instruments/<str:code>/renamings/", serializer("Renaming", Renaming, "old_code new_code made_at")
)
def renamings(request: HttpRequest, code: str) -> QuerySet[Renaming]:
    """A security's changes of code, the latest first."""
    return instrument(request, code).renamings.order_by("-pk")


@routes.post("instruments/<str:code>/renamings/", INSTRUMENT, EDIT, body=RenamingForm)
def give_new_code(request: HttpRequest, code: str, **values: Any) -> Instrument:
    """Rename a security. Its former code goes on finding it."""
    return instrument(
        request, rename_security(actor_of(request), instrument(request, code).code, **values).code
    )


@routes.rows(
    "instruments/<str:code>/t-plus/", serializer("TPlusChange", TPlusChange, "effective_from t_plus")
)
def t_plus_changes(request: HttpRequest, code: str) -> QuerySet[TPlusChange]:
    """When a security joined and left the T+ list."""
    return instrument(request, code).t_plus_changes.order_by("-effective_from")


@routes.post("instruments/<str:code>/t-plus/", None, EDIT, body=TPlusForm)
def set_t_plus(request: HttpRequest, code: str, **values: Any) -> None:
    """Put a security in the T+ list, or take it out, from a day on."""
    services.set_t_plus(actor_of(request), instrument(request, code).code, **values)


@routes.rows("issuers/", ISSUER, table=tables.ISSUERS)
def issuers(request: HttpRequest) -> QuerySet[Issuer]:
    """Issuers by code."""
    return tables.issuer_list(clock.today())


@routes.post("issuers/", ISSUER, EDIT, body=NewIssuerForm, status=201)
def add_issuer(request: HttpRequest, **values: Any) -> Issuer:
    """Add an issuer."""
    return issuer(request, services.add_issuer(actor_of(request), **values).pk)


@routes.get("issuers/<int:id>/", ISSUER)
def issuer(request: HttpRequest, id: int) -> Issuer:
    """One issuer."""
    return get_object_or_404(issuers(request), pk=id)


@routes.post("issuers/<int:id>/rename/", ISSUER, EDIT, body=IssuerNameForm)
def rename(request: HttpRequest, id: int, name: str) -> Issuer:
    """Change an issuer's name."""
    services.rename_issuer(actor_of(request), issuer(request, id).code, name)
    return issuer(request, id)


@routes.rows(
    "issuers/<int:id>/risk-classes/", serializer("RiskClass", RiskClass, "effective_from risk_class")
)
def risk_classes(request: HttpRequest, id: int) -> QuerySet[RiskClass]:
    """An issuer's risk classes over time."""
    return issuer(request, id).risk_classes.order_by("-effective_from")


@routes.post("issuers/<int:id>/risk-classes/", None, EDIT, body=RiskClassForm)
def set_risk_class(request: HttpRequest, id: int, **values: Any) -> None:
    """Give an issuer a risk class from a day on."""
    services.set_risk_class(actor_of(request), issuer(request, id).code, **values)


urlpatterns = routes.patterns()
