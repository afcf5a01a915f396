"""The schema is clean, answers conform to it, and requests generated from it meet no server error.

For a deeper search: `FUZZ_EXAMPLES=50 pytest tests/api/test_schema.py`.
"""

import os
from dataclasses import dataclass
from decimal import Decimal

import pytest
import schemathesis
from django.core import signals
from django.core.wsgi import get_wsgi_application
from django.db import close_old_connections, transaction
from drf_spectacular.drainage import GENERATOR_STATS
from drf_spectacular.generators import SchemaGenerator
from drf_spectacular.validation import validate_schema
from hypothesis import Phase, given, settings
from hypothesis import strategies as st
from schemathesis import GenerationMode
from schemathesis.checks import not_a_server_error
from schemathesis.specs.openapi.checks import response_schema_conformance, status_code_conformance

from audit.approvals.models import Approval
from committee.bond_groups.queries import working_draft
from committee.members.models import Seat
from committee.proposals.editing import take_out
from committee.reviews.services import propose_review
from committee.values.services import propose_parameters
from committee.voting.services import open_vote
from core import clock
from core.access import Role
from marketdata.importing.models import Import
from marketdata.instruments.models import Issuer
from riskparams.backtests.services import start_backtest
from riskparams.collateral.queries import alias
from riskparams.collateral.services import refresh_evidence
from riskparams.daily.models import EndOfDay
from riskparams.daily.publishing import publish_day
from riskparams.prices.balancing import request_adjustment
from riskparams.reviews.services import calculate_review
from riskparams.studies.services import what_if
from tests import bond_groups, fx_market
from tests.accounts import make_account
from tests.api_client import Caller
from tests.guarded_market import publish_anyway, publish_held
from tests.history import listed, priced, zigzag
from tests.portfolios import hold
from tests.stock_market import MINIMUMS
from tests.support import adopt, pass_proposal, put, vote
from tests.trading import MONDAY, TUESDAY

EXAMPLES = int(os.environ.get("FUZZ_EXAMPLES", 4))
CHECKS = [not_a_server_error, status_code_conformance, response_schema_conformance]
DAYS = ["2025-06-16", "2025-06-17", "2025-06-21", "1900-01-01", "2200-12-31", "9999-12-31"]
NUMBERS = ["10", "0", "-1", "0.5", "0." + "0" * 29 + "1", "9" * 20, "-" + "9" * 30]

schemathesis.openapi.format("date", st.sampled_from(DAYS))
schemathesis.openapi.format("decimal", st.sampled_from(NUMBERS))


def test_the_schema_is_valid_and_is_made_without_a_warning_or_a_query():
    GENERATOR_STATS.reset()
    schema = SchemaGenerator().get_schema(public=True)
    validate_schema(schema)
    assert not GENERATOR_STATS
    assert all(operation["summary"] for path in schema["paths"].values() for operation in path.values())


@pytest.fixture
def world(people):
    """A little of everything: a published day, a published decision, a review in vote and the evidence."""
    actor = make_account("chair", Role.STAFF)
    with clock.travel(clock.at(MONDAY, 19)):
        pass_proposal(propose_parameters(actor, "stock", {}, effective_from=MONDAY, reason="To begin with."))
        adopt("stock", **MINIMUMS)
        adopt("fx", **fx_market.MINIMUMS)
        priced(listed("ALFA", issuer="ALFA"), zigzag(2, 60), MONDAY, quantity=100)
        put("min_concentration_rate", "stock", 30, instrument="ALFA", participant="BANK")
        fx_market.fixing_deals()
        bond_groups.two_groups()
        fx_market.run()
        publish_day(actor, EndOfDay.objects.get().pk, "The currency has no history.")
        publish_held()
        correction = publish_anyway(request_adjustment(actor, "ALFA", Decimal(-1), "A dividend."))
        hold((MONDAY, "BANK", "ALFA", 100))
        refresh_evidence(actor)
        review = propose_review(actor, calculate_review("stock", MONDAY))
        if missing := list(review.items.filter(proposed=None).values_list("pk", flat=True)):
            take_out(actor, review, missing, reason="No data.")
        open_vote(actor, review)
        vote(people.members[0], review)
        study = what_if(actor, "stock", {"confidence": "99.9"})
        job = start_backtest(actor, "stock")
        item = review.items.filter(instrument="ALFA").first()
        ids = {
            "proposals": review.pk, "runs": review.run_id, "studies": study.pk, "jobs": job.pk,
            "daily": EndOfDay.objects.get().pk, "imports": Import.objects.first().pk,
            "issuers": Issuer.objects.first().pk, "seats": Seat.objects.last().pk,
            "batches": correction.pk, "approvals": Approval.objects.last().pk,
        }  # fmt: skip
        names = {
            "item": item.pk, "items": [item.pk], "seen": review.latest_revision().hash, "user": "member-1",
            "code": "ALFA", "instrument": "ALFA", "subject": "ALFA", "bonds": ["ALFAb1"], "group": "ALFA-KZT",
            "market": "stock", "committee": "market_risk", "year": 2025, "number": "MR-2025-001",
            "parameter": "min_margin_rate", "settlement": str(MONDAY), "price": "99", "reason": "Why not.",
            "value": "5", "version": 0, "day": str(MONDAY),
        }  # fmt: skip
        own = {
            "bonds": {"code": "ALFAb1"},
            "participants": {"code": "BANK"},
            "intraday": {
                "seen": 0,
                "day": str(TUESDAY),
                "time": f"{TUESDAY}T12:00",
                "currency": "KZT",
                "days": 0,
                "opens_in": 0,
            },
            "collateral-changes": {"kind": "study", "id": study.pk},
            "portfolios": {"alias": alias("BANK")},
            "public/corrections": {"number": 1},
            "intraday/participants": {"code": "BANK"},
            "events": {"number": 1},
            "groups": {"seen": working_draft().version},
        }
        yield World(Caller(actor), Caller(people.secretary), ids, names, own)


@dataclass
class World:
    staff_and_chair: Caller
    secretary: Caller
    ids: dict
    names: dict
    own: dict

    def real(self, operation):
        """Values that name something, for the parts of an address and the fields of a body."""
        area, part = operation.path.split("/")[3:5]
        own = self.own.get(area, {}) | self.own.get(f"{area}/{part}", {})
        return {**self.names, "id": self.ids.get(area), **own}

    def check(self, case):
        """Send the request as someone who may, check the answer, and take back whatever it wrote."""
        keeps = (
            "keep_committee`." in case.operation.definition.raw.get("description", "").rpartition("Scope")[2]
        )
        secret = (self.secretary if keeps else self.staff_and_chair).secret
        with transaction.atomic():
            response = case.call(headers={"Authorization": f"Bearer {secret}"})
            transaction.set_rollback(True)
        case.validate_response(response, checks=CHECKS)
        return response


@pytest.fixture
def operations(db):
    """Called in this process, which must keep the test's connection open between requests."""
    for signal in (signals.request_started, signals.request_finished):
        signal.disconnect(close_old_connections)
    schema = schemathesis.openapi.from_wsgi("/api/v1/schema/", get_wsgi_application())
    schema.config.generation.update(with_security_parameters=False)
    yield [result.ok() for result in schema.get_all_operations()]
    for signal in (signals.request_started, signals.request_finished):
        signal.connect(close_old_connections)


def real_address(world, operation):
    return {each.name: world.real(operation)[each.name] for each in operation.path_parameters}


def test_every_reading_route_answers_as_the_schema_says(world, operations):
    statuses = {}
    for operation in (each for each in operations if each.method == "get"):
        needed = (
            ("settlement", "price", "parameter")
            if operation.path.endswith(("quote/", "parameters/history/"))
            else ()
        )
        case = operation.Case(
            path_parameters=real_address(world, operation), query={name: world.names[name] for name in needed}
        )
        statuses[operation.path] = world.check(case).status_code
    assert {path: status for path, status in statuses.items() if status != 200} == {}


def made_real(sent, real, dice, chance):
    """`sent`, with most of the values for which there is a real one replaced by it."""
    if isinstance(sent, list):
        return [made_real(each, real, dice, chance) for each in sent[:2]]
    if not isinstance(sent, dict):
        return sent
    return {
        name: real[name] if name in real and dice.random() < chance else made_real(value, real, dice, chance)
        for name, value in sent.items()
    }


def test_no_generated_request_meets_a_server_error(world, operations, subtests):
    def fuzz(operation):
        real = world.real(operation)

        @settings(max_examples=EXAMPLES, phases=[Phase.generate])
        @given(
            st.one_of([operation.as_strategy(mode) for mode in GenerationMode]),
            st.randoms(use_true_random=True),
        )
        def send(case, dice):
            """Random values alone would name nothing, and so never reach a service."""
            case.headers = case.headers if dice.random() < 0.1 else {}
            case.path_parameters = made_real(case.path_parameters, real, dice, 0.95)
            case.body = made_real(case.body, real, dice, 0.85)
            case.query = {name: value for name, value in (case.query or {}).items() if dice.random() < 0.5}
            world.check(case)

        send()

    for operation in operations:
        with subtests.test(operation.label):
            fuzz(operation)
