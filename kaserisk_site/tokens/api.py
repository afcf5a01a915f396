from django.http import HttpRequest

from core.access import Permission, actor_of, permissions_of, roles_of
from core.api import CharField, Routes, serializer
from core.models import User

routes = Routes("Account")

CALLER = serializer(
    "Caller",
    User,
    "username",
    roles=CharField(lambda user: sorted(roles_of(user)), many=True),
    permissions=CharField(
        lambda user: sorted(permissions_of(user)), "As narrowed by the token's scopes.", many=True
    ),
)


@routes.get("me/", CALLER, Permission.SIGNED_IN)
def me(request: HttpRequest) -> User:
    """Who is calling, and what they may do."""
    return actor_of(request)


urlpatterns = routes.patterns()
