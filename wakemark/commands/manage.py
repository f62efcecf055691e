"""Run one of Django's management commands, such as changepassword."""

import argparse

from wakemark.options import add_data_option


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_option(parser)
    parser.add_argument("arguments", nargs=argparse.REMAINDER, metavar="ARGS", help="the command and its arguments")


def run(args: argparse.Namespace) -> None:
    from django.core.management import execute_from_command_line

    from wakemark.startup import set_up

    set_up(args.data)
    execute_from_command_line(["wakemark manage", *args.arguments])
