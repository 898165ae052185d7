import signal

import pytest

from kernels import progress
from kernels.workloads.pagerank import pagerank
from tests.kernels.helpers import large


def test_nested_phases_share_out_the_whole():
    seen = []
    with (
        progress.watch(lambda *report: seen.append(report)),
        progress.phase("outer", 0.5, 1),
        progress.phase(None, 0, 0.5),
    ):
        progress.advance(0.5)
    assert seen[-1] == ("outer", 0.625)


def test_ctrl_c_stops_a_kernel_that_would_run_for_days():
    graph = large("rmat")
    previous = signal.signal(signal.SIGALRM, signal.default_int_handler)
    signal.setitimer(signal.ITIMER_REAL, 0.2)
    try:
        with pytest.raises(KeyboardInterrupt):
            pagerank(graph, tolerance=0, max_iterations=10**9)
    finally:
        signal.signal(signal.SIGALRM, previous)
