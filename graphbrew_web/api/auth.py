from collections.abc import Callable
from functools import wraps
from typing import Any

from django.contrib.auth.models import User
from django.contrib.auth.views import redirect_to_login
from django.http import HttpRequest
from ninja.security import HttpBearer

from jobs.models import ApiToken


class ApiRequest(HttpRequest):
    auth: User


class TokenAuth(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        return ApiToken.user_for(token)


def signed_in_or_token(view: Callable[..., Any]) -> Any:
    """The API's description is read by people in a browser and by programs."""

    @wraps(view)
    def guarded(request: HttpRequest, **arguments: Any) -> Any:
        if request.user.is_authenticated or TokenAuth()(request):
            return view(request, **arguments)
        return redirect_to_login(request.get_full_path())

    return guarded
