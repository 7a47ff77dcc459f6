"""Issuing API tokens."""

import secrets

from core.models import Token, User

from .base import Actor, require


def issue_token(actor: Actor, user: User, label: str = "") -> str:
    """A new token for `user`. This is the only time that it can be read."""
    require(actor, "core.add_token")
    if actor != user:
        require(actor, "core.change_user")
    secret = f"sw_{secrets.token_urlsafe(32)}"
    Token.objects.create(user=user, label=label, prefix=secret[:9], digest=Token.digest_of(secret))
    return secret
