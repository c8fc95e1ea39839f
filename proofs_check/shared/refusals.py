"""The two ways in which the checker declines a document."""


class Rejected(Exception):
    """A document does not establish what it claims. The message gives the reason.

    >>> import proofs_check
    >>> try:
    ...     proofs_check.check({"format": "kstage.table/1"})
    ... except proofs_check.Rejected as reason:
    ...     print(reason)
    the table: the field 'rows' is missing
    """


class Unreadable(Rejected):
    """The input is no certificate at all, or is past a limit, so nothing was decided about it."""
