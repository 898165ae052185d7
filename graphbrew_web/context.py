from typing import Any

from django.http import HttpRequest
from django.utils.functional import lazy

from jobs.roles import Role, has_role


def rights(request: HttpRequest) -> dict[str, Any]:
    """Lazy, so that an error page needs no database."""

    def may_run() -> bool:
        user: Any = getattr(request, "user", None)
        return bool(user and user.is_authenticated and has_role(user, Role.MEMBER))

    return {"may_run": lazy(may_run, bool)()}
