from labeling.jobs.kinds import Kind

IMPORT_FOLDER = Kind("import_folder", "analysis", "labeling.workflow.folders.import_folder")
MAKE_SAMPLE = Kind("make_sample", "analysis", "labeling.workflow.sample.make_sample")
