"""A command for each operation, built from its declaration."""

import json
from collections.abc import Iterator
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

import click

from graphbrew_web.cli import terminal
from kernels.errors import InputError
from kernels.io import FORMATS, LoadedGraph, load_graph, write_graph
from kernels.io.output import write_atomically
from kernels.io.source import COMPRESSIONS, format_suffix
from kernels.io.write import choose_writer
from kernels.operations.base import ArtifactKind, Content, Metrics, Operation, Workspace
from kernels.operations.info import ReadParams
from kernels.operations.parameters import Parameter, Params
from kernels.wording import listed


class _OutFile(Workspace):
    """Writes the one artifact that `--out` asked for."""

    wants_file = True

    def __init__(self, wanted: str, path: Path) -> None:
        super().__init__()
        self.wanted, self.path, self.is_written = wanted, path, False

    def store(self, kind: ArtifactKind, name: str, content: Content) -> None:
        if fnmatchcase(name, self.wanted):
            write_atomically(self.path, content())
            self.is_written = True


def build_command(operation: Operation[Any]) -> click.Command:
    own = [_to_click(parameter) for parameter in operation.params.describe()]
    file = [] if operation.make_graph else [click.Argument(["file"], type=Path)]
    return click.Command(
        operation.name,
        help=operation.summary,
        short_help=operation.summary,
        params=[*file, *own, *_common_options(operation)],
        callback=partial(_run, operation),
    )


def _to_click(parameter: Parameter) -> click.Parameter:
    """Defaults and bounds are left to the parameter model, so they exist in one place."""
    choices = [choice.value for choice in parameter.ui.choices]
    if parameter.ui.positional:
        metavar = f"{{{'|'.join(choices)}}}" if choices and not parameter.ui.free_text else None
        return click.Argument([parameter.name], type=parameter.type, metavar=metavar)
    text, hidden = parameter.help or f"{parameter.label}.", parameter.ui.hidden
    if parameter.type is bool:
        first = parameter.flags[0]
        flags = [f"{first}/--no{first[1:]}"] if parameter.default is not False else parameter.flags
        return click.Option(
            [*flags, parameter.name], is_flag=True, default=None, help=text, hidden=hidden
        )
    if choices:
        named = (f"{choice.value} ({choice.label})" for choice in parameter.ui.choices)
        text += f" Choices: {', '.join(named)}."
    if parameter.many:
        text += f" Repeat for several.  [default: {' '.join(map(str, parameter.default))}]"
    elif parameter.default is not None:
        text += f"  [default: {parameter.default}]"
    return click.Option(
        [*parameter.flags, parameter.name],
        type=parameter.type,
        multiple=parameter.many,
        help=text,
        hidden=hidden,
    )


def _common_options(operation: Operation[Any]) -> Iterator[click.Option]:
    formats = f"One of {', '.join(FORMATS)}"
    if operation.make_graph:
        yield click.Option(["--out"], type=Path, required=True, help="The graph file to write.")
        yield click.Option(["--format"], help=f"{formats}; by default, told from the extension.")
    else:
        holds = "the result" if operation.outputs else "the JSON"
        kinds = f" The ending may choose its form: {_endings(operation)}." * bool(
            _endings(operation)
        )
        yield click.Option(
            ["--out"],
            type=Path,
            required=operation.needs_output,
            help=f"Write {holds} here.{kinds}",
        )
        yield click.Option(["--format"], help=f"{formats}; by default, told from the file.")
        yield click.Option(["--directed"], is_flag=True, help="Read edges as one-way.")
        yield click.Option(["-s", "--undirected"], is_flag=True, help="Read edges as two-way.")
        yield click.Option(["--bipartite"], is_flag=True, help="Read the columns as two sides.")
        yield click.Option(["--gtype", "-gtype"], help="A mesh's graph: dual (default) or nodal.")
        yield click.Option(
            ["--ncommon", "-ncommon"], type=int, help="Nodes that make elements adjacent."
        )
    if "seed" not in operation.params.model_fields:
        yield click.Option(["--seed", "unused_seed"], type=int, hidden=True)
    yield click.Option(["--json", "as_json"], is_flag=True, help="Print one JSON object.")


def _run(operation: Operation[Any], out: Path | None, as_json: bool, **given: Any) -> None:
    if given.pop("unused_seed", None) is not None:
        terminal.notice(f"{operation.name} has no use for --seed.")
    own = {name: given.pop(name) for name in operation.params.model_fields}
    own = {name: value for name, value in own.items() if value not in (None, ())}
    workspace = _workspace_for(operation, out, given["format"])
    implied = (
        operation.implied_by_output(workspace.wanted) if isinstance(workspace, _OutFile) else {}
    )
    params = operation.params.parse(implied | own)
    with terminal.showing_progress():
        if operation.make_graph and out:
            loaded = operation.make_graph(params)
            _write_generated(loaded, out, given["format"])
        else:
            loaded = _read(params, **given)
        metrics = operation.execute(loaded, params, workspace)
    if isinstance(workspace, _OutFile) and not workspace.is_written:
        raise InputError(f"{out}: this run has no such result to write")
    metrics["notices"] = list(dict.fromkeys([*loaded.notices, *metrics["notices"]]))
    for notice in metrics["notices"]:
        terminal.notice(notice)
    if out and not operation.outputs and not operation.make_graph:
        write_atomically(out, [f"{_to_json(metrics)}\n".encode()])
    if as_json:
        click.echo(_to_json(metrics))
    else:
        terminal.print_report(operation.report(metrics))


def _workspace_for(operation: Operation[Any], out: Path | None, format: str | None) -> Workspace:
    """Also refuses an unusable `--out` now, before the work is done."""
    if out is None:
        return Workspace()
    if out.is_dir() or not out.parent.is_dir():
        raise InputError(f"{out}: --out must name a file in a folder that exists")
    if operation.make_graph:
        choose_writer(out, format)
    if not operation.outputs:
        return Workspace()
    name = (out.with_suffix("") if out.suffix.lower() in COMPRESSIONS else out).name.lower()
    for pattern, artifact in operation.outputs.items():
        if fnmatchcase(name, pattern):
            return _OutFile(artifact, out)
    raise InputError(f"{out}: end the name in {_endings(operation)}")


def _endings(operation: Operation[Any]) -> str:
    return listed([pattern.strip("*") for pattern in operation.outputs if pattern != "*"], "or")


def _read(
    params: Params, file: Path, directed: bool, undirected: bool, **others: Any
) -> LoadedGraph:
    if directed and undirected:
        raise InputError("give either --directed or --undirected")
    how = ReadParams.parse(others | {"directed": directed if directed or undirected else None})
    return load_graph(
        file, **how.model_dump(), **params.reading(), threads=getattr(params, "threads", None)
    )


def _write_generated(loaded: LoadedGraph, out: Path, format: str | None) -> None:
    write_graph(loaded.graph, out, format)
    if format_suffix(out.name) in FORMATS["el"].suffixes:
        terminal.notice(f"{out} lists each edge once; read it with -s.")


def _to_json(metrics: Metrics) -> str:
    return json.dumps(metrics, allow_nan=False)
