from typing import Any

from django.contrib import messages
from django.contrib.auth.models import User
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe

from graphbrew_web.forms.account import InvitationForm, MemberForm
from graphbrew_web.sign_in_links import reset_path
from graphbrew_web.views.common import Request
from jobs.models import Invitation
from jobs.models.team import INVITATION_DAYS
from jobs.roles import Role, role_of, set_role


@require_safe
def index(request: Request) -> HttpResponse:
    return _render(request)


@require_POST
def change(request: Request, pk: int) -> HttpResponse:
    set_role(user := get_object_or_404(User, pk=pk), **MemberForm(request.POST).checked())
    messages.success(request, f"{user.username} is saved.")
    return redirect("home" if user == request.user and not user.is_staff else "team")


@never_cache
@require_POST
def reset_link(request: Request, pk: int) -> HttpResponse:
    user = get_object_or_404(User, pk=pk, is_active=True)
    purpose = f"With this link {user.username} sets a new password. It works once, for a day."
    return _render(request, link=request.build_absolute_uri(reset_path(user)), purpose=purpose)


@never_cache
@require_POST
def invite(request: Request) -> HttpResponse:
    _, secret = Invitation.issue(request.user, **InvitationForm(request.POST).checked())
    link = request.build_absolute_uri(reverse("join", args=[secret]))
    return _render(
        request,
        link=link,
        purpose=f"Send this link. It makes one account, within {INVITATION_DAYS} days.",
    )


@require_POST
def revoke(request: Request, pk: int) -> HttpResponse:
    get_object_or_404(Invitation, pk=pk).delete()
    return redirect("team")


def _render(request: Request, **more: Any) -> HttpResponse:
    users = User.objects.order_by("-is_active", "username").prefetch_related("groups")
    context = {
        "members": [(user, role_of(user)) for user in users],
        "roles": Role.choices,
        "invitations": Invitation.open(),
        "form": InvitationForm(),
    }
    return render(request, "team.html", context | more)
