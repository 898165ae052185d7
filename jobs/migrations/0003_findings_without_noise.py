"""Version 0.1 took a noisy comparison's largest speedup for a graph's best so far."""

from typing import Any

from django.db import migrations

from graphbrew.operations.locality.bench_report import findings
from graphbrew.operations.locality.noise import judged


def judge_findings_again(apps: Any, schema_editor: Any) -> None:
    """The results stay as they were measured. Only what was concluded from them changes."""
    database = schema_editor.connection.alias
    finding_model = apps.get_model("jobs", "Finding")
    stored = finding_model.objects.using(database)
    concluded = stored.filter(run__operation="bench").values("run")
    results = apps.get_model("jobs", "Result").objects.using(database).filter(run__in=concluded)
    noisy = [
        (result.run_id, result.run.graph_id, findings(result.metrics))
        for result in results.select_related("run").iterator(100)
        if any(row["too_noisy"] for row in judged(result.metrics["results"]))
    ]
    questions = set()
    for run_id, graph_id, answers in noisy:
        questions |= set(stored.filter(run=run_id).values_list("graph", "question"))
        stored.filter(run=run_id).delete()
        stored.bulk_create(
            finding_model(run_id=run_id, graph_id=graph_id, **answer._asdict())
            for answer in answers
        )
    for graph_id, question in questions:
        rivals = stored.filter(graph=graph_id, question=question)
        best = rivals.filter(run__trashed_at=None).order_by("-score", "-pk").first()
        rivals.update(is_best=False)
        rivals.filter(pk=best and best.pk).update(is_best=True)


class Migration(migrations.Migration):
    dependencies = [("jobs", "0002_graph_notes_and_saved_views")]

    operations = [migrations.RunPython(judge_findings_again, migrations.RunPython.noop)]
