import hashlib
import secrets
from datetime import timedelta

from django.conf import settings
from django.contrib.auth.models import User
from django.db import models
from django.utils import timezone


class ApiToken(models.Model):
    """Only the hash is stored. A fast hash is enough, since a token is 256 random bits."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="api_tokens")
    name = models.CharField(max_length=100)
    digest = models.CharField(max_length=64, unique=True, editable=False)
    created_at = models.DateTimeField(default=timezone.now)
    last_used_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        ordering = ["-id"]
        verbose_name = "API token"

    def __str__(self) -> str:
        return self.name

    @classmethod
    def issue(cls, user: User, name: str) -> str:
        secret = f"gb_{secrets.token_urlsafe(32)}"
        cls.objects.create(user=user, name=name, digest=digest_of(secret))
        return secret

    @classmethod
    def user_for(cls, secret: str) -> User | None:
        matches = cls.objects.filter(digest=digest_of(secret), user__is_active=True)
        if (token := matches.select_related("user").first()) is None:
            return None
        now = timezone.now()
        # A script that polls should not turn every read into a write.
        if token.last_used_at is None or now - token.last_used_at > timedelta(minutes=1):
            matches.update(last_used_at=now)
        return token.user


def digest_of(secret: str) -> str:
    return hashlib.sha256(secret.encode()).hexdigest()
