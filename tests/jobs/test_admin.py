import pytest
from django.core.management import call_command

from jobs.models import ApiToken, Worker
from jobs.submit import submit_run


def test_every_model_has_working_pages(admin_client, owner, ring, work):
    run = submit_run(owner, ring, "reorder", {})
    work()
    ApiToken.issue(owner, "script")
    rows = [
        ring,
        run,
        run.artifacts.first(),
        ApiToken.objects.get(),
        Worker.objects.create(name="w"),
    ]
    for row in rows:
        listing = f"/admin/jobs/{row._meta.model_name}/"
        for url in (listing, f"{listing}{row.pk}/change/"):
            assert str(row) in admin_client.get(url).text


def test_an_admin_cancels_runs_and_renames_graphs(admin_client, owner, ring):
    run = submit_run(owner, ring, "reorder", {})
    admin_client.post("/admin/jobs/run/", {"action": "cancel", "_selected_action": [run.pk]})
    admin_client.post(f"/admin/jobs/graph/{ring.pk}/change/", {"name": "circle", "state": "queued"})
    run.refresh_from_db()
    ring.refresh_from_db()
    assert (run.state, ring.name, ring.status) == ("cancelled", "circle", "ready")


@pytest.mark.django_db
def test_no_migration_is_missing(capsys):
    call_command("makemigrations", "--check", "--dry-run")
    assert "No changes" in capsys.readouterr().out
