"""Tells drf-spectacular about an `Endpoint`'s operations."""

import re
from typing import Any, cast

from django import forms
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, OpenApiResponse

from core.access import Permission
from core.api.bodies import form_schema, has_file
from core.api.errors import ERROR
from core.api.routes import Endpoint, Operation

_IF_MATCH = OpenApiParameter(
    "If-Match",
    location="header",
    description="The ETag of the object at this address or the nearest above it. Any other gives 412.",
)


class OperationSchema(AutoSchema):
    @property
    def _operation(self) -> Operation:
        return cast("Endpoint", self.view).operations[self.method]

    def is_excluded(self) -> bool:
        return not hasattr(self.view, "operations")

    def _is_list_view(self, serializer: Any = None) -> bool:
        return self._operation.many

    def get_operation_id(self) -> str:
        verb = "list" if self._operation.many else self.method.lower()
        return "_".join([verb, *re.findall(r"[a-z]+", re.sub(r"{\w+}", "", self.path))[2:]])

    def get_tags(self) -> list[str]:
        return [self._operation.tag]

    def get_summary(self) -> str:
        return re.split(r"(?<=\.)\s", self._operation.description)[0]

    def get_description(self) -> str:  # type: ignore[override]
        operation = self._operation
        rest = operation.description.removeprefix(self.get_summary()).strip()
        return (
            f"{rest}\n\nScope: `{operation.permission}`.".strip()
            if operation.permission not in (None, Permission.SIGNED_IN)
            else rest
        )

    def get_auth(self) -> list[dict[str, Any]]:
        return [{"token": []}] if self._operation.permission else []

    def get_override_parameters(self) -> list[Any]:
        query = [
            OpenApiParameter(name, value.schema, description=str(value.help_text or ""))
            for name, value in self._operation.parameters().items()
        ]
        return query if self.method == "GET" or not self._operation.permission else [*query, _IF_MATCH]

    def get_request_serializer(self) -> Any:
        body = self._operation.body
        if body is None or not issubclass(body, forms.Form):
            return body and {"application/json": body}
        media_type = "multipart/form-data" if has_file(body) else "application/json"
        return {media_type: form_schema(body, partial=self.method == "PATCH")}

    def get_response_serializers(self) -> Any:
        operation = self._operation
        errors = {"4XX": OpenApiResponse(ERROR, "The request is wrong, forbidden, refused or throttled.")}
        if self.method != "GET" and operation.permission:
            errors["503"] = OpenApiResponse(
                ERROR, "The write did not get its turn. Wait `Retry-After` seconds."
            )
        if operation.answer:
            return {operation.status: operation.answer, **errors}
        return (
            {(200, "*/*"): OpenApiTypes.BINARY, **errors} if self.method == "GET" else {204: None, **errors}
        )
