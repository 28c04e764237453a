"""The public interface as lines of text, and what makes a later one compatible with it.

A line is "KIND NAME: DETAIL". `describe` looks at whichever `gps_nb` is imported.
"""

import ast
import dataclasses
import inspect
import io
from contextlib import redirect_stderr, redirect_stdout, suppress
from enum import Enum
from importlib import import_module
from pathlib import Path

import typer

import gps_nb as gps
from gps_nb._cli.app import app, main
from tests import made_up

MODULES = ["time", "steps", "plot", "symbolic", "notation", "book"]
PROTOCOLS = ["__len__", "__iter__", "_repr_html_"]
GROUPINGS = ["system", "satellite", "block", "orbit", "age"]
CHOICES = {"select", "message", "max_age", "check_health"}  # what `**choice` stands for
T = "2022-01-01 12:30"


def signature(function):
    """The parameters without their annotations."""
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def public(names):
    return [name for name in names if not name.startswith("_")]


def examples(folder):
    """An object of each public class, by the name of the class."""
    nav, sp3 = gps.example()
    day = made_up.read_sp3(made_up.sp3_text())
    antex = made_up.antex_text([("G21", 2003, 1000, 1000)])
    seen = gps.look_angles(nav, ["G21"], T, gps.geodetic(40, 150, 0))
    objects = [
        nav, sp3, nav.report, nav.record("G21", T), made_up.R01, nav.explain("G21", T), seen,
        seen.dop(), gps.compare(nav, sp3), gps.fit(day, "G21", made_up.NOON),
        gps.diagnose(nav, "G21", T, nav.position("G21", T)), gps.Finding("file", 1, "reason"),
        gps.read_antex(io.BytesIO(antex.encode())), gps.FormatError("file", 1, "cause"),
        gps.fetch("2022-11-25"), gps.compare_days("2022-11-25", "2022-11-25", folder=folder),
    ]  # fmt: skip
    return {type(one).__name__: one for one in objects}


def describe_class(name, kind, example):
    builtin = [base for base in kind.__mro__ if base.__module__ == "builtins"]
    if len(builtin) > 1:
        yield f"value {name}.base", builtin[0].__name__
    # A constructor with a private parameter is private.
    if not issubclass(kind, Exception) or inspect.isfunction(kind.__init__):
        parameters = list(inspect.signature(kind).parameters)
        if public(parameters) == parameters:
            yield f"signature {name}", signature(kind).replace("<factory>", "...")
    if dataclasses.is_dataclass(kind):
        yield f"fields {name}", ", ".join(public(f.name for f in dataclasses.fields(kind)))
    if issubclass(kind, tuple):
        yield f"value {name}.fields", ", ".join(kind._fields)
    members = set(public(dir(example or kind))) | {p for p in PROTOCOLS if hasattr(kind, p)}
    attributes = []
    for member in sorted(members - set(dir(builtin[0]))):
        if inspect.isfunction(method := getattr(kind, member, None)):
            yield f"signature {name}.{member}", signature(method)
        else:
            attributes.append(member)
    if attributes:
        yield f"names {name}", ", ".join(attributes)


def describe_names(objects):
    yield "names gps.__all__", ", ".join(sorted(gps.__all__))
    yield "names gps", ", ".join(public(dir(gps)))
    found = {name: getattr(gps, name) for name in gps.__all__ if name not in MODULES}
    for module in MODULES:
        names = import_module(f"gps_nb.{module}").__all__
        yield f"names {module}", ", ".join(sorted(names))
        found |= {f"{module}.{name}": getattr(getattr(gps, module), name) for name in names}
    for name, thing in found.items():
        if inspect.isclass(thing):
            yield from describe_class(name, thing, objects.get(name))
        elif inspect.isroutine(thing):
            yield f"signature {name}", signature(thing)
    yield "value steps.PARAMETERS", ", ".join(gps.steps.PARAMETERS)
    yield "names Explanation.values", ", ".join(objects["Explanation"].values)
    yield "columns symbolic.equations", ", ".join(map(str, gps.symbolic.equations()))


def describe_tables(objects):
    # A table of records has only the columns that its records fill, so take every message.
    messages = Path(__file__).parents[1] / "messages/rinex4.rnx"
    objects = objects | {"BroadcastOrbits": gps.read_nav(messages, screen=False)}
    tables = {"Comparison.outliers": objects["Comparison"].outliers}
    for name in ("BroadcastOrbits", "PreciseOrbits", "Antennas", "Report", "Comparison"):
        tables[f"{name}.to_dataframe"] = objects[name].to_dataframe()
    for by in GROUPINGS:
        tables[f"Comparison.summary({by})"] = objects["Comparison"].summary(by).reset_index()
    tables["SpanComparison.summary"] = objects["SpanComparison"].summary().reset_index()
    tables["SpanComparison.daily"] = objects["SpanComparison"].daily().reset_index()
    for name, table in tables.items():
        yield f"columns {name}", ", ".join(table.columns)


def describe_commands():
    group = typer.main.get_command(app)
    yield "names gps-nb help", ", ".join(group.context_settings["help_option_names"])
    commands = {f"gps-nb {name}": command for name, command in group.commands.items()}
    for name, command in ({"gps-nb": group} | commands).items():
        arguments = [p for p in command.params if p.param_type_name == "argument"]
        for parameter in command.params:
            default = getattr(parameter.default, "value", parameter.default)
            facts = ["required" if parameter.required else f"default={default}"]
            facts += [f"values={parameter.nargs}"] if parameter.nargs != 1 else []
            if parameter in arguments:
                yield f"option {name} argument {arguments.index(parameter) + 1}", " ".join(facts)
                continue
            facts += ["switch"] * parameter.is_flag + ["repeatable"] * parameter.multiple
            facts += [f"off={word}" for word in parameter.secondary_opts]
            if isinstance(parameter.default, Enum):
                facts += [f"choice={choice.value}" for choice in type(parameter.default)]
            for word in parameter.opts:
                others = [f"same={other}" for other in parameter.opts if other != word]
                yield f"option {name} {word}", " ".join(facts + others)


def describe_printed_tables(folder):
    nav, sp3 = gps.example()
    gps.write_nav(nav, nav_file := f"{folder}/g21.rnx")
    gps.write_sp3(sp3, sp3_file := f"{folder}/g21.sp3")
    one = [nav_file, "--sat", "G21", "--time", T]
    for name, words in {
        "example": [],
        "position --velocity --clock": one,
        "compare": [nav_file, sp3_file],
        "compare --rows": [nav_file, sp3_file],
        "info": [nav_file],
        "sky": [*one, "--lat", "40", "--lon", "150"],
        "diagnose": [*one, "--xyz", "1e7", "1e7", "2e7"],
        "fetch": ["2022-11-25"],
    }.items():
        printed = io.StringIO()
        with redirect_stdout(printed), redirect_stderr(io.StringIO()), suppress(SystemExit):
            main([*name.split(), *words, "--format", "csv"])
        yield f"columns gps-nb {name}", printed.getvalue().splitlines()[0].replace(",", ", ")


def describe(folder):
    """The detail of each "KIND NAME". The cache must hold the files of 2022-11-25."""
    objects = examples(folder)
    parts = describe_names(objects), describe_tables(objects), describe_commands()
    return {key: text for part in (*parts, describe_printed_tables(folder)) for key, text in part}


def as_text(description):
    return "".join(f"{key}: {detail}\n" for key, detail in description.items())


def from_text(text):
    return dict(line.split(": ", 1) for line in text.splitlines())


def parameters_of(text):
    """The parameters of a signature, and the default of each that has one."""
    found = ast.parse(f"def function{text}: pass").body[0].args
    positional = found.posonlyargs + found.args
    pairs = [*zip(positional[::-1], found.defaults[::-1], strict=False)]
    pairs += zip(found.kwonlyargs, found.kw_defaults, strict=True)
    return found, {parameter.arg: ast.unparse(value) for parameter, value in pairs if value}


def takes_the_same_calls(released, present):
    (old, old_defaults), (new, new_defaults) = parameters_of(released), parameters_of(present)

    def names(*groups):
        return [parameter.arg for group in groups for parameter in group]

    old_places, new_places = names(old.posonlyargs, old.args), names(new.posonlyargs, new.args)
    keywords = names(new.args, new.kwonlyargs)
    added = set(new_places + keywords) - set(old_places + names(old.kwonlyargs))
    return bool(
        new_places[: len(old_places)] == old_places
        and in_order(names(old.args, old.kwonlyargs), keywords)
        and old_defaults.items() <= new_defaults.items()
        and added <= set(new_defaults)
        and (not old.vararg or (new.vararg and new_places == old_places))
        and (not old.kwarg or new.kwarg or set(keywords) >= CHOICES)
    )


def in_order(released, present):
    return [name for name in present if name in released] == released


def is_compatible(kind, released, present):
    """Whether the present detail keeps all that the released one promised."""
    if kind == "signature":
        return takes_the_same_calls(released, present)
    if kind == "option":
        return set(released.split()) <= set(present.split())
    if kind == "names":
        return set(released.split(", ")) <= set(present.split(", "))
    if kind in ("columns", "fields"):
        return in_order(released.split(", "), present.split(", "))
    return released == present


def broken_promises(released, present):
    """A sentence for each thing that is lost or changed, and for each new demand on a command."""
    broken = []
    for key, detail in released.items():
        if key not in present:
            broken.append(f"{key} is lost")
        elif not is_compatible(key.split()[0], detail, present[key]):
            broken.append(f"{key} was {detail} and is {present[key]}")
    commands = {key.split()[2] for key in released if key.startswith("option ")}
    for key in sorted(present.keys() - released.keys()):
        kind, *words = key.split()
        if kind == "option" and words[1] in commands and "required" in present[key].split():
            broken.append(f"{key} is new and required")
    return broken
