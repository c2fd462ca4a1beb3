"""`tbgui models`"""

import argparse

from tbgui.cli.output import STANDARD_OUTPUT, add_json, deliver, json_bytes
from tbgui.model.library import builtin, builtin_ids


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_json(parser)


def run(arguments: argparse.Namespace) -> None:
    models = [builtin(identifier) for identifier in builtin_ids()]
    listing = [{"id": model.id, "name": model.name, "presets": list(model.presets)} for model in models]
    deliver(
        (STANDARD_OUTPUT if arguments.json else None, lambda: json_bytes(listing)),
        otherwise=lambda: "\n".join(f"{model.id:<26}{model.title}" for model in models),
    )
