"""Scripts depend on these routes, keys, flags and functions, so none may change unnoticed."""

import re

from tests.promises import DOCS, RECORD, flags_of_commands, promises


def test_routes_keys_flags_and_public_names_are_as_recorded():
    recorded, found = set(RECORD.read_text("utf-8").splitlines()), set(promises())
    differences = [f"- {line}" for line in recorded - found] + [f"+ {line}" for line in found - recorded]
    mend = "Put back whatever has gone. If there are only additions, run: python -m tests.promises"
    assert not differences, "\n".join([mend, *sorted(differences, key=lambda line: line[2:])])


def test_the_reference_has_every_command_and_flag():
    rows = [line for line in (DOCS / "commands.md").read_text("utf-8").splitlines() if line.startswith("| `")]
    usages = {usage.split()[0]: usage for row in rows for usage in re.findall(r"`(.+?)`", row.split(" | ")[0])}
    listed = {name: set(re.findall(r"--[\w-]+", usage)) for name, usage in usages.items()}
    shared = {"--data", "--channel", "--rate"}
    assert listed == {
        name: {f for f in flags if f.startswith("--")} - shared for name, flags in flags_of_commands().items()
    }
