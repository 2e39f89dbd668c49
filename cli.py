"""The `trendtube` command: parses arguments, calls analysis, prints."""

import argparse
import io
import os
import sys
from collections.abc import Iterable
from dataclasses import fields, replace
from importlib import metadata
from pathlib import Path
from typing import Any

import orjson

from trendtube import limits
from trendtube.analysis.settings import Settings
from trendtube.errors import InputError, Note, Remedy, quoted
from trendtube.reading.extract import extract
from trendtube.reading.files.grid import read_grid
from trendtube.reading.plan import make_plan
from trendtube.reading.tables.table import Table, read_table
from trendtube.spelling import as_advice

_COMMANDS = ("serve", "read", "fit")


def main(arguments: list[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if not arguments or arguments[0] not in (*_COMMANDS, "-h", "--help", "--version"):
        arguments = ["serve", *arguments]
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="replace")
    options = _parser().parse_args(arguments)
    try:
        return options.run(options)
    except InputError as error:
        _tell("error", str(error), error.remedies)
    except MemoryError:
        _tell("error", "There is not enough memory for this file. Split it, or drop columns.")
    except BrokenPipeError:  # As with `| head`: nobody is left to read the rest.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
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
    settings = _settings(options)
    series = extract(make_plan(_table(options), settings.selection))
    series = series.between(settings.start, settings.end)
    _tell("note", f"x is {quoted(series.axis.name)}, y is {quoted(series.name)}: {series.summary}.")
    _tell_notes(series.notes)
    sys.stdout.writelines(series.axis.csv_beside({"y": series.y}))
    return 0


def _fit(options: argparse.Namespace) -> int:
    settings, table = _settings(options), _table(options)
    from trendtube.analysis import batch
    from trendtube.reports import export, tables, words

    if settings.method != "best" and (settings.changes is not None or settings.at):
        raise InputError("--changes and --at belong to the best fit. Add --method best.")
    results, failures = [], 0
    for group, result in batch.fit_groups(table, settings, options.by):
        lead = "".join(f"{name}={quoted(value)}: " for name, value in group.items())
        if isinstance(result, InputError):
            _tell("error", f"{lead}{result}", result.remedies)
            failures += 1
            continue
        series = result.problem.series
        if not group:
            _tell(
                "note",
                f"x is {quoted(series.axis.name)}, y is {quoted(series.name)}: {series.summary}.",
            )
        notes = [note for note in series.notes if not note.warning] + words.cautions(result)
        _tell_notes(replace(note, text=lead + note.text) for note in notes)
        results.append((group, result))
    if not results:
        return 2
    if options.format == "csv":
        sys.stdout.write(export.segments_csv(results))
    elif options.format == "json":
        documents = [{"group": group} | export.summary(result) for group, result in results]
        document = documents if options.by else export.summary(results[0][1])
        print(orjson.dumps(document, option=orjson.OPT_INDENT_2).decode())
    else:
        print("\n\n".join(tables.terminal_report(result) for _, result in results))
    if failures:
        _tell("warning", f"{failures:,} of {failures + len(results):,} series could not be fitted.")
    return 0


def _settings(options: argparse.Namespace) -> Settings:
    given = {setting.name: getattr(options, setting.name, None) for setting in fields(Settings)}
    asks_for_best = given["changes"] is not None or given["at"]
    given["method"] = given["method"] or (
        "restart" if given["lam"] and not asks_for_best else "best"
    )
    given["at"] = [point for points in given["at"] or () for point in points.split(",")]
    query = {k: v if isinstance(v, list) else [v] for k, v in given.items() if v is not None}
    return Settings.from_query(query | {"source": ["upload"]})


def _table(options: argparse.Namespace) -> Table:
    return read_table(read_grid(_bytes_of(options.file), options.sheet))


def _bytes_of(name: str) -> bytes:
    try:
        if name != "-":
            limits.check_file_size(Path(name).stat().st_size)
        chunks, size = [], 0
        with sys.stdin.buffer if name == "-" else Path(name).open("rb") as file:
            while chunk := file.read(1 << 24):
                chunks.append(chunk)
                limits.check_file_size(size := size + len(chunk))
        return b"".join(chunks)
    except OSError as error:
        raise InputError(
            f"Cannot read {quoted(name, 200)}: {error.strerror}. Check the path."
        ) from None


def _tell_notes(notes: Iterable[Note]) -> None:
    for note in notes:
        _tell("warning" if note.warning else "note", note.text, note.remedies)


def _tell(kind: str, text: str, remedies: tuple[Remedy, ...] = ()) -> None:
    advice = f" ({' or '.join(map(as_advice, remedies))})" if remedies else ""
    line = "".join(c if c.isprintable() else " " for c in f"{kind}: {text}{advice}")
    print(line, file=sys.stderr)


def _version() -> str:
    try:
        return metadata.version("trendtube")
    except metadata.PackageNotFoundError:
        return "(not installed)"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("trendtube", description="Where did the trend change?")
    parser.add_argument("--version", action="version", version=f"trendtube {_version()}")
    commands = parser.add_subparsers(required=True)

    def command(name: str, text: str) -> argparse.ArgumentParser:
        # Abbreviations would stop working as soon as a later flag began the same way.
        return commands.add_parser(name, help=text, description=text, allow_abbrev=False)

    serve = command("serve", "open the dashboard (the default)")
    serve.add_argument("file", nargs="?", metavar="FILE", help="a file to open it on")
    serve.add_argument("--host", default="127.0.0.1", help="the address to listen on")
    serve.add_argument("--port", type=int, default=8050, help="the port (default 8050)")
    serve.set_defaults(run=_serve)

    read = command("read", "print the series as understood, as CSV")
    _add_selection(read)
    read.set_defaults(run=_read)

    fit = command("fit", "find where the trend changes")
    _add_selection(fit)
    add = fit.add_argument_group("the fit").add_argument
    on: dict[str, Any] = {"action": "store_const", "const": "1"}
    add("--method", choices=("best", "restart", "plain"), help="restart with --lam, otherwise best")
    add("--lam", metavar="L", help="λ, with x counted in median spacings")
    exactly = fit.add_argument_group("fixing the change points").add_mutually_exclusive_group()
    exactly.add_argument("--changes", metavar="K", help="the best K change points")
    exactly.add_argument("--at", metavar="X,X", action="append", help="these change points")
    add("--log", **on, help="fit the logarithm, and report percent changes")
    add("--period", metavar="P", help="a season: samples, or day, week, year, none, auto")
    add("--noise", choices=("auto", "white", "ar1"), help="the best fit's noise model")
    add("--keep-outliers", **on, help="leave no sample out of the best fit")
    add("--even", **on, help="treat rows as evenly spaced")
    add("--order", choices=("0", "1", "2"), help="steps, lines (the default) or curves")
    add("--with", dest="together", metavar="COL", action="append", help="share change points")
    add("--by", metavar="COL", action="append", default=[], help="fit each group of this column")
    add("--format", choices=("table", "json", "csv"), default="table", help="(default table)")
    fit.set_defaults(run=_fit)
    return parser


def _add_selection(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a table or workbook; - for standard input")
    group = parser.add_argument_group("the series", "COL is a name or a position from 1")
    add = group.add_argument
    add("--x", metavar="COL", help='the column of x, or "Row number"')
    add("--y", metavar="COL", help="the column of values")
    add("--se", metavar="COL", help="a column of standard errors, for weights")
    add("--where", metavar="COL=VALUE", action="append", help="keep these rows; * averages all")
    add("--sheet", metavar="NAME", help="a workbook's sheet")
    order = group.add_mutually_exclusive_group()
    for first, example in (("day", "31/12/99"), ("month", "12/31/99"), ("year", "99/12/31")):
        order.add_argument(
            f"--{first}-first",
            dest="order_of_dates",
            action="store_const",
            const=first,
            help=f"dates are written as {example}",
        )
    add("--decimal", choices=("point", "comma"), help="the decimal mark")
    add("--missing", metavar="VALUE", action="append", help="a value that means missing")
    add("--from", dest="start", metavar="X", help="leave out what comes before")
    add("--to", dest="end", metavar="X", help="leave out what comes after")


if __name__ == "__main__":
    sys.exit(main())
