from typing import Any

from django.contrib import messages
from django.contrib.auth import login, update_session_auth_hash
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.forms import PasswordChangeForm, SetPasswordForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_GET, require_POST, require_safe

from graphbrew_web.forms.account import TokenForm
from graphbrew_web.sign_in_links import user_for_link
from graphbrew_web.views.common import Request
from jobs.models import ApiToken


@login_not_required
@require_GET
def follow_link(request: HttpRequest, user_id: int, token: str) -> HttpResponse:
    if user := user_for_link(user_id, token):
        login(request, user)
    elif request.user.pk != user_id:
        messages.error(request, "That sign-in link has been used or has expired.")
        return redirect("sign-in")
    return redirect("home")


@require_safe
def overview(request: Request) -> HttpResponse:
    return _render(request)


@require_POST
def change_password(request: Request) -> HttpResponse:
    form = _password_form(request, request.POST)
    if not form.is_valid():
        return _render(request, 400, password_form=form)
    update_session_auth_hash(request, form.save())
    messages.success(request, "Your password is set.")
    return redirect("account")


@never_cache
@require_POST
def create_token(request: Request) -> HttpResponse:
    form = TokenForm(request.POST)
    if not form.is_valid():
        return _render(request, 400, token_form=form)
    return _render(request, secret=ApiToken.issue(request.user, form.cleaned_data["name"]))


@require_POST
def revoke_token(request: Request, pk: int) -> HttpResponse:
    get_object_or_404(ApiToken, pk=pk, user=request.user).delete()
    messages.success(request, "The token is revoked.")
    return redirect("account")


def _password_form(request: Request, data: Any = None) -> Any:
    kind = PasswordChangeForm if request.user.has_usable_password() else SetPasswordForm
    form = kind(request.user, data)
    for field in form.fields.values():
        field.help_text = ""
        field.widget.attrs.pop("autofocus", None)
    return form


def _render(request: Request, status: int = 200, **changes: Any) -> HttpResponse:
    context = {
        "password_form": _password_form(request),
        "token_form": TokenForm(),
        "tokens": ApiToken.objects.filter(user=request.user),
    }
    return render(request, "account.html", context | changes, status=status)
