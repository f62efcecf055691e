"""Flags that several commands share."""

import argparse
import math
import sys
from collections.abc import Callable
from pathlib import Path


def positive_number(text: str) -> float:
    try:
        value = float(text.replace(",", "."))
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        raise argparse.ArgumentTypeError(f"'{text}' is not a number above zero")
    return value


def add_signal_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--channel", help="the channel to read, where the file has several")
    parser.add_argument("--rate", type=positive_number, metavar="HZ", help="the sampling rate, where the file lacks it")


def add_scheme_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--scheme", default="drowsiness", help="the scheme of the labels (default: drowsiness)")


def add_data_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--data", type=Path, metavar="DIR", help="the data folder (default: $WAKEMARK_DATA, or ./data)")


def progress_line(doing: str) -> Callable[[float], None]:
    """Shows the share that is done, on a terminal only."""

    def show(done: float) -> None:
        if sys.stderr.isatty():
            print(f"\r{doing}: {done:.0%}", end="\n" if done == 1 else "", file=sys.stderr)

    return show
