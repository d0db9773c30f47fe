"""The reference page, read from the library and the command's own parser."""

import argparse

import gwlib
from gwlib.cli import build_parser
from gwlib.study.markup import pipe_table, text


def api_reference() -> str:
    """Autodoc directives for everything in ``gwlib.__all__``, functions first."""
    sections = []
    for name in sorted(gwlib.__all__, key=lambda name: (name[0].isupper(), name)):
        if name[0].islower():
            directive = f".. autofunction:: gwlib.{name}"
        elif name.endswith(("Error", "Warning")):
            directive = f".. autoexception:: gwlib.{name}"
        else:
            directive = f".. autoclass:: gwlib.{name}\n   :members:\n   :inherited-members: tuple"
        sections.append(f"```{{eval-rst}}\n{directive}\n```")
    return "\n\n".join(sections)


def command_reference() -> str:
    # argparse has no public way to list a parser's arguments.
    (commands,) = (a for a in build_parser()._actions if isinstance(a, argparse._SubParsersAction))
    return "\n\n".join(_command(name, parser) for name, parser in commands.choices.items())


def _command(name: str, parser: argparse.ArgumentParser) -> str:
    formatter = argparse.HelpFormatter(parser.prog, width=80)
    formatter.add_usage(None, parser._actions, parser._mutually_exclusive_groups, prefix="")
    rows = [
        (f"`{formatter._format_action_invocation(action)}`", _help(formatter._expand_help(action)))
        for action in parser._actions
        if action.help not in (None, argparse.SUPPRESS) and action.dest != "help"
    ]
    blocks = [
        f"### `gwlib {name}`",
        text(parser.description),
        f"```text\n{formatter.format_help().strip()}\n```",
        f'<div class="record">\n\n{pipe_table([("Argument", "Meaning"), *rows])}\n\n</div>',
    ]
    return "\n\n".join(blocks)


def _help(sentence: str) -> str:
    words = (f"`{word}`" if word.startswith("--") else text(word) for word in sentence.split())
    return " ".join(words)
