"""What scripts may rely on, a line each. ``python -m tests.promises`` records it in promises.txt."""

import argparse
import inspect
import os
import re
from importlib import import_module
from operator import attrgetter
from pathlib import Path

import django

from wakemark.cli import make_parser

RECORD = Path(__file__).with_suffix(".txt")
DOCS = Path(__file__).parents[1] / "docs"


def promises():
    return [*_python(), *_commands(), *_api()]


def flags_of_commands():
    (commands,) = (action for action in make_parser()._actions if isinstance(action, argparse._SubParsersAction))
    return {
        name: [(each.option_strings or [each.metavar])[0] for each in parser._actions if each.help != argparse.SUPPRESS]
        for name, parser in commands.choices.items()
    }


def _commands():
    for name, flags in flags_of_commands().items():
        yield f"wakemark {name} {' '.join(flags[1:])}"


def _python():
    listed = re.findall(r"^\| `((?:analysis|classifier)\.\w+)` \| (.+?) \|", (DOCS / "api.md").read_text("utf-8"), re.M)
    for module, names in listed:
        for name in re.findall(r"`(.+?)`", names):
            yield f"{module}.{name}{_signature(attrgetter(name)(import_module(module)))}"


def _signature(public):
    """Without annotations, which callers do not depend on."""
    if inspect.isclass(public) and issubclass(public, Exception):
        return ""
    parameters = inspect.signature(public).parameters.values()
    return str(inspect.Signature([each.replace(annotation=each.empty) for each in parameters]))


def _api():
    from drf_spectacular.generators import SchemaGenerator

    schema = SchemaGenerator().get_schema(public=True)
    for path, operations in schema["paths"].items():
        for method, operation in operations.items():
            query = [f"?{each['name']}" for each in operation.get("parameters", ()) if each["in"] == "query"]
            body, answers = _shapes(operation.get("requestBody")), _shapes(operation["responses"])
            yield " ".join([method.upper(), path, *query, *body, "->", *operation["responses"], *answers])
    for name, shape in schema["components"]["schemas"].items():
        yield f"{name}: {' '.join(shape['properties'])}"


def _shapes(part):
    return sorted(set(re.findall(r"#/components/schemas/(\w+)", str(part))))


if __name__ == "__main__":
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
    django.setup()
    RECORD.write_text("".join(f"{line}\n" for line in promises()), "utf-8")
