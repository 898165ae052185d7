"""How much work each preset puts into each phase."""

from typing import NamedTuple


class Effort(NamedTuple):
    """For refining one level."""

    temperatures: tuple[float, ...]
    """A search for each: the share of its weight to its own part that a vertex may risk."""
    max_iterations: int
    patience: int
    """A search ends after this many iterations that each gain less than `tolerance` of the cut."""
    tolerance: float
    annealing_sweeps: int = 0
    heat: float = 0
    """Where annealing starts, in mean edge weights."""


class Preset(NamedTuple):
    summary: str
    coarsest_per_part: int
    least_coarsest: int
    sweeps: int
    """Of label propagation, on each level."""
    sample: int
    """The unweighted edges of a vertex that label propagation looks at; 0 for all."""
    attempts: int
    """The most tries at each bisection of the coarsest level."""
    initial_budget: float
    """The arcs that those tries may visit together, as a multiple of the graph's."""
    coarse: Effort
    finest: Effort
    starts: int = 1
    crossings: int = 0


PRESETS = {
    "fast": Preset(
        summary="For a quick answer",
        coarsest_per_part=15,
        least_coarsest=400,
        sweeps=1,
        sample=6,
        attempts=4,
        initial_budget=0.05,
        coarse=Effort((0.25,), 1, 1, 0.005),
        finest=Effort((0.25,), 2, 1, 0.005),
    ),
    "default": Preset(
        summary="A good cut, soon",
        coarsest_per_part=30,
        least_coarsest=1500,
        sweeps=2,
        sample=24,
        attempts=24,
        initial_budget=0.5,
        coarse=Effort((0.5,), 6, 2, 0.002),
        finest=Effort((0.35,), 12, 3, 0.002),
    ),
    "quality": Preset(
        summary="The lowest cut",
        coarsest_per_part=30,
        least_coarsest=2000,
        sweeps=3,
        sample=0,
        attempts=24,
        initial_budget=1.2,
        coarse=Effort((0.5, 0.25), 20, 4, 0.001),
        finest=Effort((0.5, 0.25), 20, 4, 0.001, annealing_sweeps=60, heat=1.2),
        starts=3,
        crossings=2,
    ),
}
