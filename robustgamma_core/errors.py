"""The errors that users can fix. Each message is one plain sentence: the cause, then the fix."""

from robustgamma_core.notes import Note, problem


class InputError(ValueError):
    """The data, a file or a setting cannot be used as given. The message may be a Note, which gives it a code."""

    @property
    def note(self) -> Note:
        message = self.args[0] if self.args else ""
        return message if isinstance(message, Note) else problem("unusable", str(self))


class AlwaysDryError(InputError):
    """Every value is zero: all amounts are 0, and there is no gamma distribution to fit."""
