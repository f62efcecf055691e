"""What stands beside the video."""

from typing import NamedTuple


class Level(NamedTuple):
    name: str
    eyes: tuple[str, ...]
    face: tuple[str, ...]
    body: tuple[str, ...]


# The signs of Wierwille and Ellsworth (1994), after Tjolleng (2021, table 4.2), in our own words.
LEVELS = (
    Level(
        "Not drowsy",
        ("Quick, even blinks", "On the road; brief looks aside"),
        ("Usual tone",),
        ("Shifts now and then",),
    ),
    Level(
        "Slightly drowsy",
        ("Slower blinks, maybe more", "More and longer looks aside", "Glassy stare"),
        ("A yawn here and there", "Rubs face or eyes"),
        ("Fidgets; big moves after a lapse",),
    ),
    Level(
        "Moderately drowsy",
        ("Much slower blinks, rhythm gone", "Lids lower; focus slips at times"),
        ("Slack at times",),
        ("Spells of stillness",),
    ),
    Level(
        "Very drowsy",
        ("Spells nearly shut, never wide open", "Focus often lost"),
        ("Slack for long spells",),
        ("Longer stillness, then a big jolt",),
    ),
    Level("Extremely drowsy", ("Shut for much longer",), (), ("Still for longer yet", "Single large jerks upright")),
)

# The Karolinska Sleepiness Scale is an instrument, so its anchors keep their wording (Tjolleng 2021, table 4.3).
KSS = (
    "Extremely alert",
    "Very alert",
    "Alert",
    "Rather alert",
    "Neither alert nor sleepy",
    "Some signs of sleepiness",
    "Sleepy, but no effort to keep awake",
    "Sleepy, some effort to keep awake",
    "Very sleepy, great effort to keep awake, fighting sleep",
)
