"""The error for bad input."""

from collections.abc import Iterable

from .terminal import printable


class InputError(ValueError):
    """An argument, an option or a file that gr-turbo refuses. The message names the cause.

    key: the parameter at fault, if it is a single one.
    fitting: values of that parameter that would work, if any are known.

    >>> from gnuradio import turbo
    >>> try:
    ...     turbo.Uncoded(info_bits=0)
    ... except turbo.InputError as error:
    ...     print(error.key)
    info_bits
    """

    def __init__(self, message: str, key: str = "", fitting: Iterable[int] = ()) -> None:
        super().__init__(printable(message).replace("\r", "\\r"))
        self.key = key
        self.fitting = tuple(fitting)
