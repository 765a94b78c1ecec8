"""The exceptions of the package."""


class Error(Exception):
    """The base of all the package's own exceptions."""


class SortError(Error, TypeError):
    """A formula stands where a number or a truth value belongs, or the reverse."""


class ReadError(Error, ValueError):
    """The text of a problem has an error at `line` and `column`, both counted from 1."""

    def __init__(self, message: str, line: int, column: int) -> None:
        super().__init__(message, line, column)
        self.message, self.line, self.column = message, line, column

    def __str__(self) -> str:
        return f"{self.line}:{self.column}: {self.message}"


class Undecided(Error):
    """What was asked for has no answer: a limit was reached, or there is no model."""


class InvalidCertificate(Error):
    """A certificate is damaged, or does not prove its claim about this problem."""
