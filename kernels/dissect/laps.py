import time


class Laps:
    """The seconds of each phase."""

    def __init__(self, *phases: str) -> None:
        self.seconds = dict.fromkeys(phases, 0.0)
        self._started = time.perf_counter()

    def end(self, **work: float) -> None:
        """Share out the time since the last call among phases that ran side by side."""
        now = time.perf_counter()
        for phase, own in work.items():
            self.seconds[phase] += (now - self._started) * own / max(sum(work.values()), 1e-12)
        self._started = now
