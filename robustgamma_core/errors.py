"""The errors that users can fix. Each message is one plain sentence: the cause, then the fix."""


class InputError(ValueError):
    """The data, a file or a setting cannot be used as given."""


class AlwaysDryError(InputError):
    """Every value is zero: all amounts are 0, and there is no gamma distribution to fit."""
