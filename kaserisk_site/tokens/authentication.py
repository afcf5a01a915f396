from rest_framework.authentication import TokenAuthentication
from rest_framework.exceptions import AuthenticationFailed

from core.i18n import msg
from core.models import User
from kaserisk_site.tokens.models import Token, TokenState, digest_of


class BearerTokenAuthentication(TokenAuthentication):
    """`Authorization: Bearer <secret>`. The account that it gives is narrowed to the token's scopes."""

    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = Token.objects.select_related("user").filter(digest=digest_of(key)).first()
        if token is None or token.state is not TokenState.ACTIVE or not token.user.is_active:
            raise AuthenticationFailed(str(msg("The token is unknown, expired or revoked.")))
        token.user.scopes = frozenset(token.scopes)
        return token.user, token
