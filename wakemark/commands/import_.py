"""Add the drives of a study file to a study, which is created if it is new."""

import argparse
import sys
from pathlib import Path

from analysis.errors import InputError
from analysis.schemes import built_in
from wakemark.options import add_data_option, progress_line


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("table", type=Path, metavar="STUDY.csv", help="the study file: a row for each drive")
    parser.add_argument("--study", required=True, metavar="NAME", help="the study's name")
    parser.add_argument("--scheme", help="the scheme of a new study (default: drowsiness)")
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from wakemark.startup import set_up_and_migrate

    set_up_and_migrate(args.data)

    from labeling.studies.access import administrators
    from labeling.studies.models import Study
    from labeling.studies.services import create_study
    from labeling.workflow.importing import LONGEST_NAME, import_rows, plan_import

    name = args.study.strip()
    if not 0 < len(name) <= LONGEST_NAME:
        raise InputError(f"A study's name has 1 to {LONGEST_NAME} characters. Give another --study.")
    found = list(Study.objects.filter(name=name))
    if len(found) > 1:
        raise InputError(f"{len(found)} studies are called '{name}'. Rename one, or import from the browser.")
    scheme = found[0].scheme if found else built_in(args.scheme or "drowsiness")
    if args.scheme and args.scheme.lower() != scheme.name:
        raise InputError(f"The study '{name}' uses the scheme {scheme.name}. Leave --scheme out, or name a new study.")
    plan = plan_import(args.table, scheme)
    plan.file.require_clean()
    study = found[0] if found else create_study(name=name, scheme=scheme, owners=administrators())
    outcomes = import_rows(study=study, plan=plan, user=None, progress=progress_line("Importing"))
    print(
        f"Study {study.pk}, '{name}': {outcomes['added']} drives added, {outcomes['updated']} updated, "
        f"{outcomes['unchanged']} unchanged."
    )
    print("They are processed whenever 'wakemark serve' or a worker runs on this data folder.", file=sys.stderr)
