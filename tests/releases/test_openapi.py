"""A program generated from a release's OpenAPI document keeps working."""

from copy import deepcopy

import pytest
from django.test import Client

from tests import releases


def resolved(schema, document):
    """The schema behind a reference, or behind a choice that has one real alternative."""
    while inner := schema.get("allOf") or schema.get("oneOf") or "$ref" in schema:
        outer = {key: value for key, value in schema.items() if key not in ("allOf", "oneOf", "$ref")}
        named = "$ref" in schema and document["components"]["schemas"][schema["$ref"].rpartition("/")[2]]
        schema = (named or inner[0]) | outer
    return schema


class Comparison:
    def __init__(self, old, new):
        self.old, self.new = old, new

    def breaks(self):
        for path, methods in self.old["paths"].items():
            for method, old in methods.items():
                if new := self.new["paths"].get(path, {}).get(method):
                    yield from self.operation(old, new, f"{method} {path}")
                else:
                    yield f"{method} {path} is gone"

    def operation(self, old, new, place):
        def query(operation):
            given = operation.get("parameters", [])
            return {
                "properties": {each["name"]: each["schema"] for each in given},
                "required": [each["name"] for each in given if each.get("required")],
            }

        def bodies(part):
            return {"properties": {kind: it["schema"] for kind, it in part.get("content", {}).items()}}

        if old["operationId"] != new["operationId"]:
            yield f"{place} has another operationId"
        yield from self.schema(query(old), query(new), place, sent=True)
        yield from self.schema(
            *(bodies(each.get("requestBody", {})) for each in (old, new)), place, sent=True
        )
        for status, response in old["responses"].items():
            answer = bodies(new["responses"].get(status, {}))
            yield from self.schema(bodies(response), answer, f"{place} {status}", sent=False)

    def schema(self, old, new, place, sent):
        old, new = resolved(old, self.old), resolved(new, self.new)
        if old.get("type") != new.get("type"):
            yield f"{place} has another type"
        if "enum" in new and not set(old.get("enum", [])) <= set(new["enum"]):
            yield f"{place} has lost a choice"
        if sent and (more := set(new.get("required", [])) - set(old.get("required", []))):
            yield f"{place} now requires {sorted(more)}"
        if not sent and new.get("nullable") and not old.get("nullable"):
            yield f"{place} may now be null"
        if "items" in old:
            yield from self.schema(old["items"], new.get("items", {}), place, sent)
        for name, field in old.get("properties", {}).items():
            if name in new.get("properties", {}):
                yield from self.schema(field, new["properties"][name], f"{place} {name}", sent)
            else:
                yield f"{place} has lost {name}"


@pytest.mark.django_db
def test_every_route_and_field_of_the_release_is_still_offered(release):
    present = Client().get("/api/v1/schema/").json()
    assert list(Comparison(releases.stored(release, "openapi"), present).breaks()) == []


def test_a_lost_route_and_a_lost_field_are_breaks(release):
    old = releases.stored(release, "openapi")
    new = deepcopy(old)
    del new["paths"]["/api/v1/public/shifts/"], new["components"]["schemas"]["Run"]["properties"]["as_of"]
    breaks = list(Comparison(old, new).breaks())
    assert "get /api/v1/public/shifts/ is gone" in breaks
    assert "get /api/v1/runs/{id}/ 200 application/json has lost as_of" in breaks
