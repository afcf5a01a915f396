"""What every public API list shares: paging, no sign-in, and errors as JSON."""

from typing import Any

from rest_framework.generics import ListAPIView
from rest_framework.pagination import PageNumberPagination
from rest_framework.permissions import AllowAny
from rest_framework.renderers import JSONRenderer
from rest_framework.response import Response

from core.access import public
from core.errors import KaseriskError
from core.middleware import status_of


class Paging(PageNumberPagination):
    page_size = 200
    page_size_query_param = "page_size"
    max_page_size = 5000


@public
class PublicList(ListAPIView):
    authentication_classes = ()
    permission_classes = (AllowAny,)
    renderer_classes = (JSONRenderer,)
    pagination_class = Paging

    def handle_exception(self, exc: Exception) -> Any:
        if isinstance(exc, KaseriskError):
            return Response({"detail": str(exc)}, status=status_of(exc))
        return super().handle_exception(exc)
