from typing import Any

from django.contrib import messages
from django.contrib.auth import update_session_auth_hash
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from graphbrew_web.forms.account import TokenForm, without_hints
from graphbrew_web.middleware import needs
from graphbrew_web.views.common import Request
from jobs.models import ApiToken
from jobs.roles import Role, role_of


@require_safe
def overview(request: Request) -> HttpResponse:
    return _render(request)


@needs(Role.VIEWER)
@require_POST
def change_password(request: Request) -> HttpResponse:
    form = _password_form(request, request.POST)
    if not form.is_valid():
        return _render(request, 400, password_form=form)
    update_session_auth_hash(request, form.save())
    messages.success(request, "Your password is set.")
    return redirect("account")


@never_cache
@needs(Role.VIEWER)
@require_POST
def create_token(request: Request) -> HttpResponse:
    form = TokenForm(request.POST)
    if not form.is_valid():
        return _render(request, 400, token_form=form)
    return _render(request, secret=ApiToken.issue(request.user, form.cleaned_data["name"]))


@needs(Role.VIEWER)
@require_POST
def revoke_token(request: Request, pk: int) -> HttpResponse:
    get_object_or_404(ApiToken, pk=pk, user=request.user).delete()
    messages.success(request, "The token is revoked.")
    return redirect("account")


def _password_form(request: Request, data: Any = None) -> Any:
    kind = PasswordChangeForm if request.user.has_usable_password() else SetPasswordForm
    return without_hints(kind(request.user, data))


def _render(request: Request, status: int = 200, **changes: Any) -> HttpResponse:
    context = {
        "password_form": _password_form(request),
        "role": role_of(request.user),
        "token_form": TokenForm(),
        "tokens": ApiToken.objects.filter(user=request.user),
    }
    return render(request, "account.html", context | changes, status=status)
