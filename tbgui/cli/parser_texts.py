"""argparse's own headings and complaints, in the user's language."""

import argparse

from tbgui.i18n import mark, tr

# Worded exactly as argparse asks for them. Any other, as from a later Python, stays in English.
_TEXTS = {
    mark("usage: "),
    mark("positional arguments"),
    mark("options"),
    mark("show this help message and exit"),
    mark("argument %(argument_name)s: %(message)s"),
    mark("the following arguments are required: %s"),
    mark("unrecognized arguments: %s"),
    mark("expected one argument"),
    mark("expected at least one argument"),
    mark("ignored explicit argument %r"),
    mark("not allowed with argument %s"),
    mark("invalid %(type)s value: %(value)r"),
    mark("invalid choice: %(value)r (choose from %(choices)s)"),
}


def translate_argparse() -> None:
    """argparse asks gettext's global domain, which follows the environment and not `--language`."""
    vars(argparse)["_"] = lambda text: tr(text) if text in _TEXTS else text
