"""Who is calling, and whether their role allows it."""

from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from rest_framework.authentication import BaseAuthentication, get_authorization_header
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.permissions import IsAuthenticated
from rest_framework.request import Request

from core.models import Token, User

_VERBS = {"create": "add", "update": "change", "partial_update": "change", "destroy": "delete"}


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        words = get_authorization_header(request).decode("latin-1").split()
        if not words:
            return None
        if len(words) != 2 or words[0].lower() != "bearer":
            raise AuthenticationFailed(_("Send the token as “Authorization: Bearer TOKEN”."))
        token = Token.objects.select_related("user").filter(digest=Token.digest_of(words[1])).first()
        if token is None or not token.user.is_active:
            raise AuthenticationFailed(_("This token is not valid. `slackwater token USER` makes a new one."))
        return token.user, token

    def authenticate_header(self, request: Request) -> str:
        return "Bearer"


class ByRole(IsAuthenticated):
    """The same permissions as in the admin. Named actions check their own on top."""

    message = gettext_lazy("Your role does not allow this.")

    def has_permission(self, request: Request, view: Any) -> bool:
        model = view.queryset.model
        permission = view.permission_for.get(view.action) or (
            f"{model._meta.app_label}.{_VERBS.get(view.action, 'view')}_{model._meta.model_name}"
        )
        return super().has_permission(request, view) and request.user.has_perm(permission)


def caller(request: Request) -> User:
    assert isinstance(request.user, User)
    return request.user
