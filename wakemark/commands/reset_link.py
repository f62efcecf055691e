"""Print a link that sets an account's password, for an administrator who is locked out."""

import argparse
import sys

from analysis.errors import InputError
from wakemark.options import add_data_option

LOCAL = "http://127.0.0.1:8000"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("username", metavar="USERNAME", help="the account")
    parser.add_argument("--address", help=f"where browsers reach the server (default: $WAKEMARK_URL, or {LOCAL})")
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from wakemark.startup import set_up_and_migrate

    set_up_and_migrate(args.data)

    from django.conf import settings
    from django.contrib.auth.models import User

    from labeling.studies.access import administrators
    from labeling.studies.resets import make_link

    user = User.objects.filter(username=User.normalize_username(args.username), is_active=True).first()
    if user is None:
        names = ", ".join(administrators().values_list("username", flat=True))
        mend = f"Its administrator is {names}" if names else "Name the server's data folder with --data"
        raise InputError(f"{settings.DATA_DIR} has no account called '{args.username}'. {mend}.")
    print((args.address or settings.PUBLIC_URL or LOCAL).rstrip("/") + make_link(user=user, by=None)[1])
    print("The link works once, within 24 hours.", file=sys.stderr)
