"""The two ways in which kstage declines to answer."""


class InputError(ValueError):
    """Bad input. The message names the place and the cause.

    >>> import exact
    >>> try:
    ...     exact.gamma(0)
    ... except exact.InputError as error:
    ...     print(error)
    K: expected a whole number from 1 to 10,000, found 0
    """


class Undecided(RuntimeError):
    """A certified answer is out of reach. The message says what was reached.

    >>> import exact
    >>> try:
    ...     run = exact.solve(exact.example("weighted"), digits=500)
    ... except exact.Undecided as reached:
    ...     print(reached)
    """
