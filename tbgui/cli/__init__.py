"""Arguments in, files out.

A command is a module here with `add_arguments(parser)` and `run(arguments)`, listed in `dispatch.COMMANDS`.
"""

from tbgui.cli.dispatch import main

__all__ = ["main"]
