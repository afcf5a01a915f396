"""Every parameter, declared once. Forms, validation, the API, exports and the manual derive from it."""

from riskparams.catalogue.entries import CATALOGUE, defaults, parameter, parameters_of
from riskparams.catalogue.relations import check_relations
from riskparams.catalogue.types import (
    Family,
    Market,
    Parameter,
    Qualifier,
    Scope,
    Stricter,
    Unit,
    Value,
    to_text,
)

__all__ = [
    "CATALOGUE",
    "Family",
    "Market",
    "Parameter",
    "Qualifier",
    "Scope",
    "Stricter",
    "Unit",
    "Value",
    "check_relations",
    "defaults",
    "parameter",
    "parameters_of",
    "to_text",
]
