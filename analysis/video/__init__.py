"""Video files: what they hold, the copy that browsers play, and the time of every frame."""
