"""Start the web server and its workers."""

import argparse
import gc
import os
import signal
import socket
import sys
from contextlib import nullcontext, suppress
from importlib import import_module
from typing import Any

from analysis.errors import InputError
from wakemark.forking import CAN_FORK, copies
from wakemark.options import add_data_option

EVERY_INTERFACE = ("0.0.0.0", "::")
# A browser keeps up to six open. Windows can watch no more than 512 sockets at once.
MOST_CONNECTIONS = 500 if sys.platform == "win32" else 1000


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on (default: this computer only)")
    parser.add_argument("--port", type=int, default=8000, help="the port; 0 takes a free one (default: 8000)")
    parser.add_argument("--no-workers", action="store_true", help="leave all jobs to separate 'wakemark worker's")
    parser.add_argument(
        "--processes",
        type=int,
        choices=range(1, 17) if CAN_FORK else [1],
        default=2 if CAN_FORK else 1,
        metavar="N",
        help="web processes (default: 2 on Linux; elsewhere there is one)",
    )
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    import waitress

    from wakemark.startup import set_up_and_migrate

    listener = _listen(args.host, args.port)
    name = f"[{args.host}]" if ":" in args.host else args.host
    if args.host in EVERY_INTERFACE:
        name = socket.gethostname()
    os.environ.setdefault("WAKEMARK_HOSTS", "*" if args.host in EVERY_INTERFACE else name)
    set_up_and_migrate(args.data)

    from django.conf import settings
    from django.db import connections

    from labeling.studies.invitations import first_account_path
    from wakemark.turns import TakingTurns
    from wakemark.workers import Workers
    from wakemark.wsgi import application

    def serve() -> None:
        """Returns on Ctrl-C."""
        options = _server_options(settings.TRUSTED_PROXY)
        waitress.create_server(TakingTurns(application), sockets=[listener], **options).run()

    address = f"http://{name}:{listener.getsockname()[1]}"
    import_module(settings.ROOT_URLCONF)
    # Otherwise the collector walks every loaded library again and again, and each save waits while it does.
    gc.freeze()
    gc.set_threshold(10_000)
    greeting = f"Wakemark is at {address}/ (Ctrl-C stops it)\n"
    if path := first_account_path():
        greeting += (
            f"Make the first account with this link, which works once:\n{settings.PUBLIC_URL or address}{path}\n"
        )
    connections.close_all()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    with suppress(KeyboardInterrupt):
        # In one piece and before any process answers, since scripts read the link as soon as /healthz does.
        print(greeting, end="", flush=True)
        with copies(args.processes - 1, serve), nullcontext() if args.no_workers else Workers():
            serve()
    print("Wakemark has stopped.", file=sys.stderr)


def _server_options(proxy: str) -> dict[str, Any]:
    if sys.platform != "win32":
        import resource

        soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
        with suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 4 * MOST_CONNECTIONS), hard))
    options = {
        "ident": "Wakemark",
        "threads": 8,
        "connection_limit": MOST_CONNECTIONS,
        "asyncore_use_poll": True,
        # A range of video stays in memory, where the default would pass it through a temporary file.
        "outbuf_overflow": 4 << 20,
        "recv_bytes": 256 << 10,
    }
    if proxy:
        options |= {"trusted_proxy": proxy, "trusted_proxy_headers": "x-forwarded-for x-forwarded-proto"}
    return options


def _listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, OverflowError) as error:
        cause = str(getattr(error, "strerror", None) or error).split(" (while")[0]
        raise InputError(f"Cannot listen on {host}, port {port}: {cause}. Choose another --port or --host.") from None
