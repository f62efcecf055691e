"""This app's kinds of job."""

from labeling.jobs.kinds import Kind

EXTRACT_HRV = Kind("extract_hrv", "analysis", "labeling.results.extraction.extract_hrv")
STATISTICS = Kind("statistics", "analysis", "labeling.results.extraction.compute_statistics")
RETRAIN = Kind("retrain", "analysis", "labeling.results.retraining.retrain_if_stale")
TRAIN = Kind("train", "training", "labeling.results.training.train")
APPLY_MODEL = Kind("apply_model", "training", "labeling.results.applying.apply_model")

ALL = (EXTRACT_HRV, STATISTICS, RETRAIN, TRAIN, APPLY_MODEL)
