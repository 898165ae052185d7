"""Links that sign one user in, once, so that no installation needs a default password."""

from django.contrib.auth.models import AbstractBaseUser, User
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.urls import reverse


class _SignInTokens(PasswordResetTokenGenerator):
    key_salt = "graphbrew_web.sign_in_links"

    def _make_hash_value(self, user: AbstractBaseUser, timestamp: int) -> str:
        # Signing in changes last_login, and with that voids the link.
        return f"{user.pk}{user.password}{user.last_login!r}{timestamp}"


_tokens = _SignInTokens()


def sign_in_path(user: User) -> str:
    return reverse("sign-in-link", args=[user.pk, _tokens.make_token(user)])


def user_for_link(user_id: int, token: str) -> User | None:
    user = User.objects.filter(pk=user_id, is_active=True).first()
    return user if _tokens.check_token(user, token) else None
