from celery import Celery

app = Celery("graphbrew", include=["jobs.tasks"])
app.config_from_object("django.conf:settings", namespace="CELERY")

WORK_TASK = "jobs.work"
