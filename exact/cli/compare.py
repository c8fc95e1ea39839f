"""`kstage compare`."""

from exact.cli.inputs import InstanceFile, Reading, reads_instance
from exact.cli.options import Digits, Regularizers
from exact.cli.streams import ending_at_once
from exact.cli.terminal import JsonFlag, progress, say, say_columns, say_json
from exact.model.display import counted
from exact.model.numbers import read_digits, with_decimal


@reads_instance
def command(
    file: InstanceFile,
    regularizer: Regularizers = None,
    digits: Digits = 50,
    as_json: JsonFlag = False,
    *,
    reading: Reading,
) -> None:
    """Run every policy that applies to an instance, and certify each run."""
    from exact.policies.comparison import compare
    from exact.regularizers.schedules import parse_regularizer

    read_digits(digits)
    for text in regularizer or ():
        parse_regularizer(text)
    with ending_at_once():
        instance = reading.load(file)
    with ending_at_once(), progress() as report:
        found = compare(instance, digits, regularizer=regularizer, progress=report)
    if as_json:
        say_json(found.to_dict())
        return
    vertices = counted(len(instance.offline), "offline vertex", "offline vertices")
    say(f"{instance.model.capitalize()} model, {vertices}, K = {instance.K}", "")
    say_columns(*found._rows())
    say("", f"The offline optimum is {with_decimal(found.optimum)}. The independent checker has accepted every run.")
