"""The streaming detector: a model's answer for each second, from the past alone. docs/live.md gives the method."""
