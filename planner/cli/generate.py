from typing import Annotated

from typer import Argument, Option

from planner.cli import options
from planner.cli.terminal import say


def generate(
    kind: Annotated[
        str | None, Argument(metavar="[KIND]", help="The class of day. Without it, the classes are listed.")
    ] = None,
    output: options.DayOutput = None,
    seed: options.Seed = 0,
    customers: Annotated[int | None, Option(metavar="N", help="Default: the class's own number.")] = None,
) -> None:
    """Make up a day of a known class."""
    from planner import generator
    from planner.cli.output import check_output, deliver_day
    from planner.model import InputError

    if kind is None:
        width = max(map(len, generator.KINDS))
        kinds = "\n".join(f"  {name.ljust(width)}  {text}" for name, text in generator.KINDS.items())
        if output is not None or customers is not None or seed:
            raise InputError(f"Name the class of day to generate, one of:\n{kinds}")
        say(f"Classes of day, for voltplan generate KIND -o DAY.json:\n{kinds}")
        return
    options.settings_from(seed=seed)
    check_output(output)
    deliver_day(generator.generate(kind, seed=seed, customers=customers), output)
