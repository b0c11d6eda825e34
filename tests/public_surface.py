"""Describes what scripts can rely on, and finds what a later description takes away from it.

`python tests/public_surface.py FILE` writes the description of the packages that Python imports.
"""

import dataclasses
import enum
import functools
import importlib
import inspect
import json
import sys
from pathlib import Path

import pydantic
import typer

PACKAGES = ("runnerload", "bearings", "rotor", "fatigue", "fatigue.weakest_link", "uncertainty")
OURS = {package.split(".")[0] for package in PACKAGES}
METHODS = ("__call__", "__len__", "__iter__", "__getitem__", "__add__", "__mul__")


def surface():
    """For each name, member and command: its `kind`, and its `arguments` if it takes any."""
    from runnerload.cli import build_app

    found = {}
    for package in PACKAGES:
        module = importlib.import_module(package)
        for name in module.__all__:
            found |= describe(f"{package}.{name}", getattr(module, name))
    return found | describe_commands(build_app())


def describe(name, thing):
    if inspect.isclass(thing) and _is_ours(thing):
        members = {f"{name}.{key}": entry for key, entry in _members(thing)}
        return {name: {"kind": "class", "arguments": _constructor(thing)}, **members}
    if inspect.isfunction(inspect.unwrap(thing)):
        return {name: {"kind": "function", "arguments": _arguments(thing)}}
    return {name: {"kind": "value"}}


def describe_commands(app):
    found = {}
    for name, command in typer.main.get_command(app).commands.items():
        arguments = {}
        for position, parameter in enumerate(_of_type(command, "argument")):
            arguments[parameter.name] = _parameter(parameter) | {"position": position}
        for parameter in _of_type(command, "option"):
            for flag in (*parameter.opts, *parameter.secondary_opts):
                arguments[flag] = _parameter(parameter)
        found[f"command {name}"] = {"kind": "command", "arguments": arguments}
    return found


def breaks(old, new):
    """Each way in which a script that was written for `old` may fail with `new`."""
    for name, was in old.items():
        if name not in new:
            yield f"{name} is removed"
        elif new[name]["kind"] != was["kind"]:
            yield f"{name} is no longer a {was['kind']}"
        else:
            changes = _argument_breaks(was.get("arguments", {}), new[name].get("arguments", {}))
            yield from (f"{name}: {change}" for change in changes)


def _argument_breaks(old, new):
    for name, was in old.items():
        if name not in new:
            yield f"{name} is removed"
            continue
        now = new[name]
        if now["required"] and not was["required"]:
            yield f"{name} is now required"
        for key in ("kind", "position", "default"):
            if key in was and (key not in now or now[key] != was[key]):
                yield f"{name} has another {key}"
    for name, now in new.items():
        if name not in old and now["required"]:
            yield f"{name} is new and required"


def _is_ours(kind):
    return kind.__module__.split(".")[0] in {*OURS, "tests"}


def _constructor(kind):
    inherited = issubclass(kind, BaseException | enum.Enum) or getattr(kind, "_is_protocol", False)
    return {} if inherited else _arguments(kind)


def _members(kind):
    """Fields and properties are both attributes, since a script reads them alike."""
    for name in _fields(kind):
        if not name.startswith("_"):
            yield name, {"kind": "attribute"}
    for base in filter(_is_ours, reversed(kind.__mro__)):
        for name, member in vars(base).items():
            if name.startswith(("_", "model_")) and name not in METHODS:
                continue
            if isinstance(member, property | functools.cached_property):
                yield name, {"kind": "attribute"}
            elif inspect.isroutine(member):
                yield name, {"kind": "method", "arguments": _arguments(getattr(kind, name))}
            else:
                yield name, {"kind": "attribute"}


def _fields(kind):
    if dataclasses.is_dataclass(kind):
        return [field.name for field in dataclasses.fields(kind)]
    return kind.model_fields if issubclass(kind, pydantic.BaseModel) else ()


def _arguments(function):
    arguments = {}
    parameters = [p for p in inspect.signature(function).parameters.values() if p.name != "self"]
    for position, p in enumerate(parameters):
        gathers = p.kind in (p.VAR_POSITIONAL, p.VAR_KEYWORD)
        entry = {"kind": p.kind.name.lower(), "required": p.default is p.empty and not gathers}
        if p.kind not in (p.KEYWORD_ONLY, p.VAR_KEYWORD):
            entry["position"] = position
        arguments[p.name] = entry | _default(p.default)
    return arguments


def _of_type(command, kind):
    return [parameter for parameter in command.params if parameter.param_type_name == kind]


def _parameter(parameter):
    many = parameter.multiple or parameter.nargs == -1
    kind = "switch" if getattr(parameter, "is_flag", False) else "values" if many else "value"
    entry = {"kind": kind, "required": parameter.required}
    return entry if parameter.required else entry | _default(parameter.default)


def _default(value):
    value = value.value if isinstance(value, enum.Enum) else value
    return {"default": repr(value)} if _is_plain(value) else {}


def _is_plain(value):
    if isinstance(value, tuple):
        return all(map(_is_plain, value))
    return value is None or type(value) in (bool, int, float, complex, str)


if __name__ == "__main__":
    rows = [f"{json.dumps(name)}: {json.dumps(entry)}" for name, entry in surface().items()]
    Path(sys.argv[1]).write_text("{\n" + ",\n".join(rows) + "\n}\n", encoding="utf-8")
