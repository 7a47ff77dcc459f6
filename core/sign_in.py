"""The sign-in form."""

from typing import Any

from django.contrib.auth import forms as plain
from unfold.forms import AuthenticationForm


class SignInForm(AuthenticationForm):
    """Without the admin's demand for a staff account."""

    error_messages = plain.AuthenticationForm.error_messages

    def confirm_login_allowed(self, user: Any) -> None:
        plain.AuthenticationForm.confirm_login_allowed(self, user)
