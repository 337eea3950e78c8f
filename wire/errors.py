"""The base of every error that is the input's fault, and is shown without a traceback."""

from wire.names import printable


class InputError(ValueError):
    """Each of `problems` is one line for the user: the place, then the cause."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = [printable(problem) for problem in problems]

    def __str__(self) -> str:
        return "\n".join(self.problems)
