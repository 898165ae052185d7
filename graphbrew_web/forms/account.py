from typing import Any

from django import forms
from django.contrib.auth.forms import AuthenticationForm, UserCreationForm

from graphbrew_web.forms.checked import CheckedForm
from jobs.models import SignInFailure
from jobs.models.team import THROTTLE_MINUTES
from jobs.roles import Role


def without_hints(form: Any) -> Any:
    """Django's are lists in HTML, and its errors say the same when they apply."""
    for field in form.fields.values():
        field.help_text = ""
        field.widget.attrs.pop("autofocus", None)
    return form


class TokenForm(forms.Form):
    name = forms.CharField(label="What is the token for?", max_length=100)


class SignInForm(AuthenticationForm):
    error_messages = dict.fromkeys(
        ("invalid_login", "inactive"), "That username and password do not match."
    )
    is_throttled = False

    def clean(self) -> dict[str, Any]:
        username = self.cleaned_data.get("username", "")
        address = self.request.META.get("REMOTE_ADDR", "") if self.request else ""
        if not SignInFailure.attempt(username, address):
            self.is_throttled = True
            raise forms.ValidationError(
                f"Too many failed attempts. Wait {THROTTLE_MINUTES} minutes, "
                "or ask an administrator for a reset link."
            )
        cleaned = super().clean()
        if self.get_user():
            SignInFailure.objects.filter(username=username).delete()
        return cleaned


class JoinForm(UserCreationForm):  # type: ignore[type-arg]
    pass


class InvitationForm(CheckedForm):
    note = forms.CharField(label="Who is it for?", max_length=200, required=False)
    role = forms.ChoiceField(choices=Role.choices, initial=Role.MEMBER)


class MemberForm(CheckedForm):
    role = forms.ChoiceField(choices=Role.choices)
    is_active = forms.BooleanField(required=False)
