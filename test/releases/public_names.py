"""Every public name, as one line of text each."""

import argparse
import importlib
import inspect
import re
from pathlib import Path

ROOT = Path(__file__).parents[2]


def python_names(module_name):
    module = importlib.import_module(module_name)
    for name in module.__all__:
        yield from _described(f"{module_name}.{name}", getattr(module, name))


def _described(name, value):
    yield name
    if inspect.isclass(value):
        if issubclass(value, BaseException):
            yield from (f"{name} is a {base.__name__}" for base in value.__mro__[1:-2])
        for member, inner in vars(value).items():
            if not member.startswith("_") or member == "__init__":
                yield from _described(f"{name}.{member}", inner)
    elif inspect.isfunction(value):
        for place, each in enumerate(inspect.signature(value).parameters.values()):
            if each.kind == each.POSITIONAL_OR_KEYWORD:
                yield f"{name} argument {place}: {each.name}"
            if each.default is not each.empty:
                yield f"{name} default: {each.name}={each.default!r}"


def command_names():
    from pose_dmp_ros.cli.arguments import parser

    (commands,) = (a for a in parser()._actions if isinstance(a, argparse._SubParsersAction))
    for command, options in commands.choices.items():
        for action in options._actions:
            for flag in action.option_strings or [action.dest]:
                for nargs in "*+" if action.nargs == "*" else [action.nargs]:  # any includes some
                    yield f"pose-dmp {command} {flag} nargs={nargs} default={action.default}"
                yield from (f"pose-dmp {command} {flag} {each}" for each in action.choices or ())


def interface_names():
    """Fields with their places, since a new one has to go last."""
    for file in sorted(f for kind in ("msg", "srv", "action") for f in (ROOT / kind).iterdir()):
        if file.name.startswith("Internal"):
            continue
        for part, text in enumerate(re.split(r"(?m)^---$", file.read_text())):
            lines = [" ".join(line.split("#")[0].split()) for line in text.splitlines()]
            fields = [line for line in lines if line and "=" not in line]
            yield from (f"{file.name} part {part}: {line}" for line in lines if "=" in line)
            yield from (f"{file.name} part {part} field {i}: {f}" for i, f in enumerate(fields))


def parameter_tables():
    nodes = ("merger", "sequencer", "primitive_library", "simulated_arm")
    modules = {node: f"pose_dmp_ros.nodes.{node.removeprefix('primitive_')}" for node in nodes}
    return {n: importlib.import_module(f"{m}.parameters").PARAMETERS for n, m in modules.items()}


def parameter_names():
    for node, table in parameter_tables().items():
        for each in table:
            yield f"parameter {node} {each.name}={each.default!r}"
            yield from (f"parameter {node} {each.name}: {choice}" for choice in each.choices)


def file_names():
    for pattern in ("scripts/*", "launch/*.py", "config/**/*.*", "pose_dmp_ros/sim/*.csv"):
        yield from (f"file {file.relative_to(ROOT)}" for file in sorted(ROOT.glob(pattern)))


def public_names():
    return [
        *python_names("pose_dmp_ros"),
        *python_names("pose_dmp_ros.nodes.client"),
        *command_names(),
        *interface_names(),
        *parameter_names(),
        *file_names(),
    ]


if __name__ == "__main__":
    print("\n".join(public_names()))
