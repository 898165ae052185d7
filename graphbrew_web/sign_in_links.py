"""Links that sign one user in, once, so that no installation needs a default password."""

from django.contrib.auth.models import AbstractBaseUser, User
from django.contrib.auth.tokens import PasswordResetTokenGenerator, default_token_generator
from django.urls import reverse
from django.utils.http import urlsafe_base64_encode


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


def reset_path(user: User) -> str:
    id = urlsafe_base64_encode(str(user.pk).encode())
    return reverse("reset-password", args=[id, default_token_generator.make_token(user)])
