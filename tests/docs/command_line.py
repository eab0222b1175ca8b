"""The commands and their flags, as the program itself knows them."""

from functools import cache

from typer.main import get_command

from planner.cli.app import app


@cache
def commands():
    """By their words after `voltplan`. The program itself and its groups are among them."""

    def walk(words, command):
        yield words, command
        for name, below in getattr(command, "commands", {}).items():
            yield from walk((*words, name), below)

    return dict(walk((), get_command(app)))


def named_by(words):
    """The command that these words start with, and the rest of them."""
    name = max((name for name in commands() if tuple(words[: len(name)]) == name), key=len)
    return commands()[name], words[len(name) :]


def flags_of(command):
    names = (name for option in command.params for name in (*option.opts, *option.secondary_opts))
    return {name for name in names if name.startswith("-")}
