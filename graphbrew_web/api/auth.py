from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest
from ninja.security import HttpBearer

from graphbrew_web.middleware import default_role, require_role
from jobs.models import ApiToken
from jobs.roles import Role


class ApiRequest(HttpRequest):
    auth: User


class TokenAuth(HttpBearer):
    """Without a role, anyone may look and members may act."""

    def __init__(self, least: Role | None = None) -> None:
        super().__init__()
        self._least = least

    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        if user := ApiToken.user_for(token):
            require_role(user, self._least or default_role(request))
        return user


def signed_in_or_token(view: Callable[..., Any]) -> Any:
    """The API's description is read by people in a browser and by programs."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> Any:
        if request.user.is_authenticated or TokenAuth()(request):
            return view(request, **arguments)
        return redirect_to_login(request.get_full_path())

    return guarded
