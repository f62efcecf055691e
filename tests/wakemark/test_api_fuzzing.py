"""Schemathesis against a real server's schema, with the ids of real rows: no input gives a 500.

WAKEMARK_FUZZ_CASES sets how many valid and how many invalid cases each operation gets.
"""

import os
import re
from collections import defaultdict
from contextlib import suppress
from urllib.parse import parse_qs

import requests
import schemathesis
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis.errors import Unsatisfiable

from tests.lab_server import lab_server
from tests.labeling.access_table import API, filled

CASES = int(os.environ.get("WAKEMARK_FUZZ_CASES", "3"))
# The first would have the server fetch a file from the internet; the second is no operation of the schema.
LEFT_OUT = ("POST face-model/download/", "GET schema/")
# What takes rows away comes last, from the leaves to the root, so that the rest finds them.
LATE = (
    r"/(submit|reopen|send-back|finish|token)/$",
    r"^DELETE (?!streams|members)|withdraw|bin/empty",
    r"^DELETE|/streams/$",
    r"erase|POST drives.*to-bin",
    r"participants.*to-bin",
    r"to-bin",
)

schemathesis.serializer.alias("application/offset+octet-stream", "application/octet-stream")


def lateness(line):
    return (not line.request.startswith("GET")) + next(
        (at + 1 for at, late in enumerate(LATE) if re.search(late, line.request)), 0
    )


def generated(operation, path_parameters):
    if not (operation.body or list(operation.query) or "/uploads/" in operation.path):
        return [operation.Case(path_parameters=path_parameters)]
    cases = []
    for mode in schemathesis.GenerationMode:

        @settings(max_examples=CASES, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
        @given(operation.as_strategy(generation_mode=mode, path_parameters=path_parameters))
        def collect(case):
            cases.append(case)

        with suppress(Unsatisfiable):  # Some operations take nothing that could be invalid.
            collect()
    return cases


def variants(case, body, query):
    """The case as generated, then each of its values in a request that is otherwise good, which gets further."""
    good = {"body": body, "query": query} if isinstance(body, dict) else {"query": query}
    yield {}
    for part, values in (("body", case.body), ("query", case.query)):
        if isinstance(values, dict) and good.get(part):
            for name, value in values.items():
                yield good | {part: good[part] | {name: value}}


def test_no_input_gives_a_server_error(tmp_path):
    with lab_server(tmp_path) as server, requests.Session() as session:
        schema, ids = schemathesis.openapi.from_url(f"{server.url}/api/v1/schema/"), server.lab.ids
        schema.config.generation.update(with_security_parameters=False)
        statuses, failures, count = defaultdict(set), [], 0
        for line in sorted((line for line in API if line.admitted and line.request not in LEFT_OUT), key=lateness):
            method, address = line.on(ids)
            path, _, query = address.partition("?")
            operation = schema.find_operation_by_path(method, path)
            real = re.fullmatch(re.sub(r"\{(\w+)\}", r"(?P<\1>[^/]+)", operation.path), path).groupdict()
            headers = {"Authorization": f"Bearer {server.lab.tokens[line.someone]}"}
            body = filled(line.body, ids) if isinstance(line.body, dict) else None
            sent = set()
            for case in generated(operation, real):
                for changes in list(variants(case, body, parse_qs(query))):
                    for part, value in changes.items():
                        setattr(case, part, value)
                    if "body" in changes:
                        case.media_type = "application/json"
                    if (request := repr((case.query, case.body, case.headers))) in sent:
                        continue
                    sent.add(request)
                    answer = case.call(base_url=server.url, headers=headers, session=session, timeout=120)
                    statuses[operation.label].add(answer.status_code)
                    if answer.status_code >= 500:
                        failures.append(f"{operation.label}: {case.query!r} {case.body!r}")
            count += len(sent)
        print(f"{count} requests to {len(statuses)} operations")
        assert failures == []

    every = {found.ok().label for found in schema.get_all_operations()}
    assert every - set(statuses) == {"POST /api/v1/face-model/download/"}
    # Deleting a row in one way leaves nothing for the other ways.
    assert len([label for label, seen in statuses.items() if seen <= {401, 403, 404}]) <= 3, statuses
