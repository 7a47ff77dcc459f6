"""Accounts, their roles and their API tokens."""

from typing import Any

from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.models import Group
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse
from django.utils.translation import gettext_lazy as _
from unfold import forms as unfold_forms
from unfold.widgets import UnfoldAdminCheckboxSelectMultipleWidget

from core.actions.tokens import issue_token
from core.models import Token, User

from . import columns
from .base import RecordAdmin, signed_in

# What a role may do is fixed by the apps, and put back at each migration.
admin.site.unregister(Group)


@admin.register(User)
class UserAdmin(auth_admin.UserAdmin, RecordAdmin):
    intro = _("Roles decide what each user may do, here and over REST alike.")
    form = unfold_forms.UserChangeForm
    add_form = unfold_forms.UserCreationForm
    change_password_form = unfold_forms.AdminPasswordChangeForm
    filter_horizontal = ()
    list_display = ["username", "first_name", "last_name", "roles", "is_active", "last_login"]
    list_filter = ["groups", "is_active"]
    fieldsets = [
        (
            None,
            {
                "fields": [
                    "username",
                    "password",
                    "first_name",
                    "last_name",
                    "email",
                    "groups",
                    "is_superuser",
                    "is_active",
                ]
            },
        )
    ]
    add_fieldsets = [(None, {"fields": ["username", "usable_password", "password1", "password2", "groups"]})]
    roles = columns.names("groups", _("Roles"), 6)

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return super().get_queryset(request).prefetch_related("groups")

    def formfield_for_dbfield(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        if db_field.name == "groups":
            return db_field.formfield(widget=UnfoldAdminCheckboxSelectMultipleWidget, label=_("Roles"), help_text="")
        return super().formfield_for_dbfield(db_field, request, **options)


@admin.register(Token)
class TokenAdmin(RecordAdmin):
    intro = _("A token can do what its user can. Delete it to revoke it.")
    list_display = ["prefix", "user", "label", "created_at"]
    list_select_related = ["user"]
    fields = ["user", "label"]
    autocomplete_fields = ["user"]

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        obj.secret = issue_token(signed_in(request), obj.user, obj.label)
        obj.pk = Token.objects.get(digest=Token.digest_of(obj.secret)).pk
        obj.refresh_from_db()

    def response_add(self, request: HttpRequest, obj: Any, post_url_continue: Any = None) -> HttpResponse:
        """Shown on this page only: a message would pass through a cookie."""
        context = {**self.admin_site.each_context(request), "opts": self.opts, "title": _("New token"), "token": obj}
        return TemplateResponse(request, "core/new_token.html", context)
