"""Flags that several commands share."""

import argparse
import math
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
