"""The `trendtube` command: parses arguments, calls the library, prints.

Each command imports what it needs, so that `--help` and `--version` answer at once.
"""

import argparse
import atexit
import errno
import gc
import io
import os
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from trendtube import version
from trendtube.errors import InputError, Note, Question, Remedy, printable, quoted
from trendtube.reading.files import disk
from trendtube.series.settings import OPTIONS, Option, Settings
from trendtube.spelling import with_flags

if TYPE_CHECKING:
    from trendtube.reading.tables.table import Table

_COMMANDS = ("serve", "read", "fit")


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if not arguments or arguments[0] not in (*_COMMANDS, "-h", "--help", "--version"):
        arguments = ["serve", *arguments]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    # BLAS threads would spin against the server's own, and make the last digit vary by machine.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)  # Collecting garbage at exit would take a sixth of a short fit.
    try:
        try:
            options = _parser().parse_args(arguments)
            return options.run(options)
        finally:
            _print()  # What others have left in the buffer, such as the help.
    except InputError as error:
        _tell("error", str(error), error.remedies)
    except MemoryError:
        _tell("error", "There is not enough memory for this file. Split it, or drop columns.")
    except BrokenPipeError:  # As with `| head`: nobody is left to read the rest.
        return 0
    except OSError as error:
        _tell("error", f"The system refused: {error}. Check the disk's room and permissions.")
    except KeyboardInterrupt:
        return 130
    return 2


def _serve(options: argparse.Namespace) -> int:
    raw = None if options.file is None else _bytes_of(options.file)
    from components.config import Config
    from components.serving import serve
    from components.shell import build_app

    server = build_app(Config.from_environment()).server
    serve(
        server, options.host, options.port, None if raw is None else (Path(options.file).name, raw)
    )
    return 0


def _read(options: argparse.Namespace) -> int:
    from trendtube.reading import no_effect, positions
    from trendtube.reading.extract import extract
    from trendtube.reading.plan import make_plan
    from trendtube.series.as_csv import csv_beside

    settings = _settings(options)
    series = extract(plan := make_plan(_table(options), settings.overrides))
    series = positions.between(series, settings.start, settings.end)
    if series.exposure is not None and plan.exposure:
        from trendtube.analysis.studies.rates import as_rates

        [series] = as_rates(plan.exposure.name, series)
    _tell_notes([series.understood, *series.notes, *no_effect.in_reading(series, settings)])
    _print(csv_beside(series.axis, {"y": series.y} | series.beside_rate))
    return 0


def _fit(options: argparse.Namespace) -> int:
    if options.by or options.each_column or options.format == "summary":
        return _fit_many(options)
    settings, table = _settings(options), _table(options)
    from trendtube.analysis.result import fit_table
    from trendtube.reports import export, tables
    from trendtube.reports.many.notes import notes_of
    from trendtube.reports.words.methods import methods_text

    try:
        result = fit_table(table, settings)
    except Question as question:
        if not any(remedy.setting == "where" for remedy in question.remedies):
            raise
        asked = with_flags(str(question), question.remedies)
        raise InputError(f"{asked} To fit them all, name that column with --by.") from None
    _tell_notes([result.problem.series.understood, *notes_of(result)])
    if options.format == "csv":
        text = export.segments_csv([({}, result)])
    elif options.format == "json":
        text = export.as_json(export.summary(result)).decode() + "\n"
    elif options.format == "html":
        from trendtube.reports.report import report

        text = report(result, Path(options.file).name) + "\n"
    elif options.format == "methods":
        text = methods_text(result) + "\n"
    else:
        text = tables.terminal_report(result) + "\n"
    _print([text])
    return 0


def _fit_many(options: argparse.Namespace) -> int:
    if options.format == "methods":
        raise InputError("The methods paragraph describes one series. Pick it with --where or --y.")
    settings, table = _settings(options), _table(options, in_groups=bool(options.by))
    from trendtube.analysis.panels.panel import Panel
    from trendtube.reports.many.printing import Printout

    panel = Panel(table, settings, options.by, options.each_column)
    printout = Printout(panel, options.format)
    _tell_notes([panel.understood] if printout.fitted else [])
    for error in printout.errors:
        _tell("error", error.text, error.remedies)
    if not printout.fitted:
        return 2
    _print([printout.text(Path(options.file).name)])
    _tell_notes(printout.notes)
    return 0


def _settings(options: argparse.Namespace) -> Settings:
    given = {option.setting: getattr(options, option.setting, None) for option in OPTIONS}
    return Settings.from_options(
        {k: v if isinstance(v, list) else [v] for k, v in given.items() if v is not None}
    )


def _table(options: argparse.Namespace, in_groups: bool = False) -> "Table":
    from trendtube.reading.opening import open_table

    return open_table(_bytes_of(options.file), _settings(options).overrides, in_groups=in_groups)


def _bytes_of(name: str) -> bytes:
    return disk.standard_input() if name == "-" else disk.bytes_at(Path(name))


def _tell_notes(notes: Iterable[Note]) -> None:
    for note in notes:
        _tell("warning" if note.warning else "note", note.text, note.remedies)


def _tell(kind: str, text: str, remedies: tuple[Remedy, ...] = ()) -> None:
    with suppress(OSError):  # There is nowhere to complain, and the results may yet be wanted.
        _write(sys.stderr, [printable(f"{kind}: {with_flags(text, remedies)}") + "\n"])


def _print(texts: Iterable[str] = ()) -> None:
    try:
        _write(sys.stdout, texts)
    except OSError as error:
        if error.errno in (errno.EPIPE, errno.EINVAL):  # The second is how Windows says it.
            raise BrokenPipeError from None
        raise InputError(
            f"The output could not be written: {error.strerror}. Make room, or send it elsewhere."
        ) from None


def _write(stream: TextIO, texts: Iterable[str]) -> None:
    try:
        stream.writelines(texts)
        stream.flush()
    except OSError:
        # Or Python would try again as it exits, and complain in its own words.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())
        raise


class _Once(argparse.Action):
    """Stores a flag's one value, and refuses another, which would replace it in silence."""

    def __call__(
        self,
        parser: argparse.ArgumentParser,
        options: argparse.Namespace,
        value: Any,
        flag: Any = None,
    ) -> None:
        earlier = vars(options).setdefault("given", {}).setdefault(self.dest, value)
        if earlier != value:
            raise InputError(
                f"{flag} takes one value, but is given {quoted(str(earlier))} and "
                f"{quoted(str(value))}. Keep one, or run the command once for each."
            )
        setattr(options, self.dest, value)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("trendtube", description="Where did the trend change?")
    parser.add_argument("--version", action="version", version=f"trendtube {version.installed()}")
    commands = parser.add_subparsers(required=True)

    def command(name: str, text: str) -> argparse.ArgumentParser:
        # Abbreviations would stop working as soon as a later flag began the same way.
        added = commands.add_parser(name, help=text, description=text, allow_abbrev=False)
        added.register("action", None, _Once)  # The default action.
        return added

    serve = command("serve", "open the dashboard (the default)")
    serve.add_argument("file", nargs="?", metavar="FILE", help="a file to open it on")
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on")
    serve.add_argument("--port", type=int, default=8050, help="the port (default 8050)")
    serve.set_defaults(run=_serve)

    read = command("read", "print the series as understood, as CSV")
    _add_reading(read)
    read.set_defaults(run=_read)

    fit = command("fit", "find where the trend changes")
    _add_reading(fit)
    group = fit.add_argument_group("the fit")
    _add_options(group, [option for option in OPTIONS if not option.for_reading])
    add = group.add_argument
    add("--by", metavar="COL", action="append", default=[], help="fit each group of this column")
    add("--each-column", action="store_true", help="fit each column of values")
    add(
        "--format",
        choices=("table", "json", "csv", "summary", "html", "methods"),
        default="table",
        help="csv has a row for each segment, and summary one for each series; methods is a "
        "paragraph for a manuscript (default table)",
    )
    fit.set_defaults(run=_fit)
    return parser


def _add_reading(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a table or workbook; - for standard input")
    group = parser.add_argument_group("the series", "COL is a name or a position from 1")
    _add_options(group, [option for option in OPTIONS if option.for_reading])


def _add_options(group: argparse._ArgumentGroup, options: list[Option]) -> None:
    names = dict.fromkeys(option.exclusive_group for option in options if option.exclusive_group)
    rivals = {name: group.add_mutually_exclusive_group() for name in names}
    for option in options:
        how: dict[str, Any] = {"action": "store_const", "const": option.means}
        if option.metavar:
            how = {"action": "append" if option.repeats else _Once, "metavar": option.metavar}
        text = option.help.replace("%", "%%")
        rivals.get(option.exclusive_group, group).add_argument(
            option.flag, dest=option.setting, help=text, **how
        )


if __name__ == "__main__":
    sys.exit(main())
