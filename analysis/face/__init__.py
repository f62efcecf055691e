"""Face cues: blinks, closures, yawns and nods that guide a rater's eye. They are never labels."""
