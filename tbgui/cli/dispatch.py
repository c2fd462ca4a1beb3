"""Finds the command, runs it, and turns what goes wrong into a message and an exit status."""

import argparse
import importlib
import io
import os
import re
import sys
import traceback
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NoReturn

from tbgui import __version__, i18n
from tbgui.cli.parser_texts import translate_argparse
from tbgui.i18n import mark, tr
from tbgui.paths import user_path
from tbgui.problems import Failure, Notice, Problem, suggest
from tbgui.progress import Cancelled

COMMANDS = {
    "models": mark("List the built-in models."),
    "run": mark("Simulate a model."),
    "analyse": mark("Find R₀, the equilibria, their stability and what moves them."),
    "vary": mark("Vary uncertain values: bands, PRCC, Sobol indices and sweeps."),
    "check": mark("Check that a model is well posed, and test its claims."),
    "compare": mark("Compare scenarios with the baseline, and write a brief."),
    "data": mark("Show what a data file is read as."),
    "fit": mark("Calibrate a model to data."),
    "stochastic": mark("Make stochastic runs, and find the chance of extinction."),
    "lesson": mark("List the lessons, print an answer key, or mark a student's work."),
    "convert": mark("Write a model or project in another format."),
    "self-test": mark("Check this copy of the program against known values."),
}
BAD_INPUT, FAILED, INTERRUPTED = 2, 1, 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        # No abbreviations: a script that used one would break when an option is added.
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **options)
        self._negative_number_matcher = re.compile(r"-[.,]?\d")  # --start -1e3 is a value
        self.add_argument("--language", metavar="CODE", help=tr("the language of messages and reports"))

    def error(self, message: str) -> NoReturn:
        raise Problem(Notice("usage", f"{message}.", tr("See “{command} --help”.", command=self.prog)))


def main(argv: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        return _dispatch(list(sys.argv[1:] if argv is None else argv))
    except Problem as problem:
        for notice in problem.notices:
            _complain(tr("Error [{code}] {text}", code=notice.code, text=notice))
        return FAILED if isinstance(problem, Failure) else BAD_INPUT
    except (KeyboardInterrupt, Cancelled):
        return INTERRUPTED
    except BrokenPipeError:  # as when piped to `head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except Exception as error:
        _report_unexpected(error)
        return FAILED


def _dispatch(words: list[str]) -> int:
    translate_argparse()
    early, _ = _Parser(prog="tbgui", add_help=False).parse_known_args(words)
    if early.language:
        code = early.language.replace("-", "_")
        language = code if code in i18n.languages() else code.partition("_")[0].lower()
        if language not in i18n.languages():
            message = tr("There is no translation for “{code}”.", code=early.language)
            raise Problem(Notice("unknown-language", message, suggest(code, i18n.languages())))
        i18n.set_language(language)
    position = 2 if words[:1] == ["--language"] else int(bool(words) and words[0].startswith("--language="))
    if words[position:] and words[position] in COMMANDS:
        name = words.pop(position)
        parser = _Parser(prog=f"tbgui {name}", description=tr(COMMANDS[name]))
    else:
        name = "window"
        listing = "\n".join(f"  {command:<11}{tr(summary)}" for command, summary in COMMANDS.items())
        parser = _Parser(
            prog="tbgui",
            usage="tbgui [SOURCE] | tbgui COMMAND …",
            description=tr("TB Workbench. With no command, it opens the window.") + f"\n\n{listing}",
        )
        parser.add_argument(
            "--version",
            action="version",
            version=f"TB Workbench {__version__}",
            help=tr("show the program's version and exit"),
        )
        _check_not_a_mistyped_command(words[position:])
    command = importlib.import_module(f"tbgui.cli.{name.replace('-', '_')}")
    command.add_arguments(parser)
    return command.run(parser.parse_args(words)) or 0


def _check_not_a_mistyped_command(words: list[str]) -> None:
    if words and re.fullmatch(r"\w[\w-]*", words[0]):
        from tbgui.model.library import builtin_ids

        if words[0] not in builtin_ids():
            message = tr("“{word}” is neither a command nor a built-in model.", word=words[0])
            raise Problem(Notice("usage", message, suggest(words[0], [*COMMANDS, *builtin_ids()])))


def _complain(text: str) -> None:
    if sys.stderr:  # a windowed program on Windows has none
        print(text, file=sys.stderr)


def _report_unexpected(error: Exception) -> None:
    _complain(
        tr("An unexpected error stopped the command: {error}", error=f"{type(error).__name__}: {error}")
    )
    with suppress(OSError):
        log = user_path("command-error.log")
        log.parent.mkdir(parents=True, exist_ok=True)
        log.write_text(f"TB Workbench {__version__}\n{traceback.format_exc()}", encoding="utf-8")
        _complain(tr("The details are in {path}.", path=log))
