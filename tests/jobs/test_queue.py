from django.core.files.uploadedfile import SimpleUploadedFile

from jobs.models import State
from jobs.queue import next_job, position_of
from jobs.submit import submit_run, submit_upload
from jobs.sweeps import submit_sweep


def served(count):
    jobs = []
    for _ in range(count):
        jobs.append(next_job())
        assert jobs[-1].claim()
        jobs[-1].finish(State.FAILED)
    return jobs


def test_uploads_go_first_then_people_take_turns_and_single_runs_beat_sweeps(owner, teammate, ring):
    sweep = submit_sweep(owner, [ring], "partition", {"parts": 2}, {"seed": range(20)})
    swept = list(sweep.runs.order_by("id"))
    assert served(1) == swept[:1]
    own, theirs = (
        submit_run(owner, ring, "reorder", {}),
        [submit_run(teammate, ring, "reorder", {}) for _ in range(2)],
    )
    upload = submit_upload(owner, SimpleUploadedFile("g.txt", b"1 2\n"))
    expected = [upload, theirs[0], own, theirs[1], swept[1], swept[2]]
    assert [position_of(job) for job in expected] == [1, 2, 3, 4, 5, 6]
    assert served(6) == expected
    assert (sweep.cancel(), next_job()) == (17, None)


def test_a_worker_passes_over_what_does_not_fit_it(owner, ring, settings):
    large, small = (submit_run(owner, ring, "reorder", {}) for _ in range(2))
    type(large).objects.filter(pk=large.pk).update(memory_estimate=settings.JOB_MEMORY_LIMIT + 1)
    assert next_job() == small
