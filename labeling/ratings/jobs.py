from labeling.jobs.kinds import watcher
from labeling.ratings.assignment import share_out

watcher(share_out)
