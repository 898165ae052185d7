"""The shell commands that do what a job did."""

import shlex

from jobs.models import Graph, Run
from kernels.operations.generate import GenerateParams
from kernels.operations.info import ReadParams
from kernels.operations.parameters import command_arguments

_GENERATED_FILE = "graph.mtx"  # a format that keeps isolated vertices and both sides


def commands_for(run: Run) -> str:
    setup, reading = _graph_words(run.graph)
    own = command_arguments(run.declaration.params.model_construct(**run.params))
    return "\n".join(map(shlex.join, [*setup, ["graphbrew", run.operation, *reading, *own]]))


def _graph_words(graph: Graph) -> tuple[list[list[str]], list[str]]:
    """The commands that make the graph's file, and the words that read it."""
    if graph.is_generated:
        recipe = command_arguments(GenerateParams.model_construct(**graph.params))
        return [["graphbrew", "generate", *recipe, "--out", _GENERATED_FILE]], [_GENERATED_FILE]
    file = f"./{graph.file_name}" if graph.file_name.startswith("-") else graph.file_name
    return [], [file, *ReadParams.model_construct(**graph.params).arguments()]
