"""What the frame solver raises: a code and a place, for the caller to word."""


class FrameError(Exception):
    """A frame that cannot be analysed.

    `code` names the fault and `place` says where, by keyword (`node`, `member`, `freedom`, ...).
    """

    def __init__(self, code: str, **place: str | float) -> None:
        super().__init__(code)
        self.code = code
        self.place = place

    def __str__(self) -> str:
        return f"{self.code}: " + ", ".join(f"{key} {value}" for key, value in self.place.items())


class NoConvergence(FrameError):
    """The iteration found neither an equilibrium nor a collapse, so nothing is known beyond `place`."""
