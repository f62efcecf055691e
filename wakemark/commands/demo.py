"""Add a sample study of simulated drivers, with a training run queued."""

import argparse
import sys

from analysis.errors import InputError
from wakemark.options import add_data_option


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_option(parser)


def run(args: argparse.Namespace) -> None:
    from wakemark.startup import set_up_and_migrate

    set_up_and_migrate(args.data)

    from labeling.jobs.models import Status
    from labeling.jobs.running import run_job
    from labeling.studies.access import administrators
    from labeling.studies.models import Study
    from labeling.workflow.jobs import MAKE_SAMPLE
    from labeling.workflow.sample import start_sample

    study = Study.objects.filter(simulated=True).first() or start_sample(owners=administrators())
    for job in study.jobs.filter(kind=MAKE_SAMPLE.name).exclude(status=Status.DONE):
        print("Simulating the drivers.", file=sys.stderr)
        run_job(job.pk)  # Does nothing if a worker was quicker.
        job.refresh_from_db()
        if job.error:
            raise InputError(job.error)
    print(f"Study {study.pk}, '{study.name}'.")
    print("It is processed and trained on whenever 'wakemark serve' runs on this data folder.", file=sys.stderr)
