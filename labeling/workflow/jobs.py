from labeling.jobs.kinds import Kind, watcher
from labeling.studies.models import Study
from labeling.workflow.keeping.media import sweep
from labeling.workflow.overview import remember_stages

IMPORT_FOLDER = Kind("import_folder", "analysis", "labeling.workflow.folders.import_folder")
MAKE_SAMPLE = Kind("make_sample", "analysis", "labeling.workflow.sample.make_sample")
EXPORT_STUDY = Kind("export_study", "media", "labeling.workflow.keeping.exporting.export_study")
IMPORT_ARCHIVE = Kind("import_archive", "media", "labeling.workflow.keeping.importing.import_archive")


@watcher
def finish_disposals(study: Study) -> None:
    """Remove the files of deleted rows, where the process that deleted those did not get to it."""
    sweep()


# Last of all, since the other watchers can move a drive on.
watcher(remember_stages)
