"""The errors that users are meant to read."""


class InputError(ValueError):
    """Input that cannot be used. The message is one line that names the file, the cause and the mend."""


class NothingInFileError(InputError):
    """A sound file that holds no labels or no beats. A study can go on without its drive."""


class ChoiceNeededError(InputError):
    """The file cannot say something that reading it needs, so the user must.

    ``setting`` is what to give (``"rate_hz"``, ``"channel"``), and ``choices`` the possible answers where they are few.
    """

    def __init__(self, message: str, setting: str, choices: tuple[str, ...] = ()) -> None:
        super().__init__(message)
        self.setting = setting
        self.choices = choices
