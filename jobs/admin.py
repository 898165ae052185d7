"""Jobs are a record of what happened, so the admin can look and cancel, but not edit."""

from typing import Any

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.urls import reverse

from jobs.models import ApiToken, Artifact, Graph, Run, Shard, Training, WeightRegistry, Worker
from kernels.wording import counted

admin.site.site_header = admin.site.site_title = "GraphBrew admin"


class _RecordAdmin(admin.ModelAdmin):  # type: ignore[type-arg]
    editable: tuple[str, ...] = ()
    # Stored files have no public address, so the admin must not link to them.
    exclude = ("upload", "stored", "file", "inputs", "content", "report")

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.model is ApiToken  # the pages have a trash, which this would bypass

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> list[str]:
        hidden = (*self.editable, *self.exclude, "digest")
        return [field.name for field in self.opts.fields if field.name not in hidden]


class _JobAdmin(_RecordAdmin):
    actions = ["cancel"]
    list_filter = ["state"]

    @admin.action(description="Cancel the selected jobs", permissions=["change"])
    def cancel(self, request: HttpRequest, queryset: QuerySet[Any]) -> None:
        cancelled = sum(job.cancel() for job in queryset)
        self.message_user(request, f"Cancelled {counted(cancelled, 'job')}.")

    def save_model(self, request: HttpRequest, obj: Any, form: Any, change: bool) -> None:
        # Saving every field would undo what a worker has written meanwhile.
        obj.save(update_fields=self.editable)


@admin.register(Graph)
class GraphAdmin(_JobAdmin):
    editable = ("name",)
    list_display = ("name", "state", "vertices", "edges", "owner", "created_at")
    search_fields = ("name", "file_name")


@admin.register(Run)
class RunAdmin(_JobAdmin):
    list_display = ("__str__", "operation", "graph", "state", "owner", "host", "created_at")
    list_filter = ["state", "operation"]
    search_fields = ("graph__name", "owner__username")


@admin.register(Shard)
class ShardAdmin(_RecordAdmin):
    list_display = ("__str__", "state", "host", "attempt")


@admin.register(Artifact)
class ArtifactAdmin(_RecordAdmin):
    list_display = ("name", "graph", "run", "description", "size")
    list_select_related = ("graph", "run")


@admin.register(ApiToken)
class ApiTokenAdmin(_RecordAdmin):
    editable = ("name",)
    list_display = ("name", "user", "created_at", "last_used_at")


@admin.register(Worker)
class WorkerAdmin(_RecordAdmin):
    list_display = ("name", "seen_at")


@admin.register(Training)
class TrainingAdmin(_JobAdmin):
    list_display = ("__str__", "state", "owner", "created_at")


@admin.register(WeightRegistry)
class WeightRegistryAdmin(_RecordAdmin):
    list_display = ("__str__", "origin", "author", "is_active", "created_at")

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False

    def view_on_site(self, registry: WeightRegistry) -> str:
        return reverse("registry", args=[registry.pk])
