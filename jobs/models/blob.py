from django.db import models
from django.utils import timezone


class Blob(models.Model):
    """A stored file. It is claimed before it is written or reused, so collecting it cannot race."""

    name = models.CharField(max_length=200, unique=True)
    claimed_at = models.DateTimeField(default=timezone.now, db_index=True)

    def __str__(self) -> str:
        return self.name

    @staticmethod
    def claim(*names: str) -> None:
        Blob.objects.bulk_create(
            [Blob(name=name) for name in names],
            update_conflicts=True,
            unique_fields=["name"],
            update_fields=["claimed_at"],
        )
