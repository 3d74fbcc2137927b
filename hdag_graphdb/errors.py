"""The one error and the one warning that users see."""


class HdagError(Exception):
    """Something that the user can mend. The message is one line: the cause, then the remedy."""


class HdagWarning(UserWarning):
    """The work went on, but the user should know something about its input or result."""
