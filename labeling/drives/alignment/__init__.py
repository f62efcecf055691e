"""Putting a signal or a further camera view on the drive's clock: workers suggest, a researcher confirms."""
