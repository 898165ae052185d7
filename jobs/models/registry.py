from typing import Any

from django.conf import settings
from django.db import models
from django.utils import timezone

from jobs.models.fields import OrderedJson
from jobs.models.job import Job
from kernels.adaptive import Registry
from kernels.errors import InputError


class WeightRegistry(models.Model):
    """One version of the perceptron's weights. Only which version is active ever changes."""

    name = models.CharField(max_length=200)
    origin = models.CharField(max_length=20, help_text="Shipped, imported, edited or trained.")
    author = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", null=True, blank=True
    )
    parent = models.ForeignKey("self", models.SET_NULL, related_name="+", null=True, blank=True)
    created_at = models.DateTimeField(default=timezone.now)
    is_active = models.BooleanField(default=False)
    report: Any = OrderedJson(default=dict, help_text="Of its training, on held-out graphs.")
    content: Any = OrderedJson()

    class Meta:
        ordering = ["-id"]
        verbose_name_plural = "weight registries"
        constraints = [
            models.UniqueConstraint(
                fields=["is_active"], condition=models.Q(is_active=True), name="one_active_registry"
            )
        ]

    def __str__(self) -> str:
        return f"v{self.pk} {self.name}"

    def save(self, **options: Any) -> None:
        if not self._state.adding:
            raise InputError("a registry never changes; save the change as a new version")
        super().save(**options)

    def parsed(self) -> Registry:
        return Registry(self.content, str(self))


class Activation(models.Model):
    registry = models.ForeignKey(WeightRegistry, models.PROTECT, related_name="activations")
    user = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, related_name="+", null=True, blank=True
    )
    created_at = models.DateTimeField(default=timezone.now)
    is_rollback = models.BooleanField(default=False)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"Activation of v{self.registry_id}"


class Training(Job):
    """Fits a new registry to the stored sweeps of one kind of host."""

    measured_cpu = models.CharField(max_length=255)
    measured_threads = models.PositiveIntegerField()
    registry = models.ForeignKey(
        WeightRegistry, models.SET_NULL, related_name="+", null=True, blank=True
    )

    def __str__(self) -> str:
        return f"Training {self.pk}"
