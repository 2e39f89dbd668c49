"""What a file is made of: a workbook's sheets, an archive's files, or just itself."""

from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import PurePosixPath

from trendtube import limits
from trendtube.errors import InputError, Remedy, listed, quoted
from trendtube.reading.files import archives, data_files, excerpts, json_outline, json_tables
from trendtube.reading.files.decode import decode
from trendtube.reading.files.excerpts import LengthCheck
from trendtube.reading.files.grid import Grid, grid_of_sheet, grid_of_text
from trendtube.reading.files.workbooks import book
from trendtube.series.settings import Overrides


@dataclass(frozen=True)
class Sheet:
    """`grids` reads it, and must be called before the next sheet is taken. JSON may give many."""

    grids: Callable[[], list[Grid]]
    name: str | None = None
    all_names: tuple[str, ...] = ()


def sheets_of(raw: bytes, overrides: Overrides, check: LengthCheck) -> Generator[Sheet, None, None]:
    """The sheet that is asked for, or else all that there are to choose from.

    `check` is given any long table before that is parsed, and may refuse it.
    """
    limits.check_file_size(len(raw))
    files = archives.unpacked(raw)
    if len(files) == 1:
        yield from _in_file(files.popitem()[1], overrides, check)
        return
    names, wanted, inner = tuple(files), overrides.sheet, None
    # A workbook among the files has sheets of its own, named as in "prices.xlsx/Data".
    if wanted and wanted not in files and wanted.rpartition("/")[0] in files:
        wanted, _, inner = wanted.rpartition("/")
    # Their order tells nothing, and what describes the data is smaller than the data.
    by_size = sorted(names, key=lambda name: -len(files[name]))
    for name in by_size if wanted is None else [_named(names, wanted, "file")]:
        with closing(_in_file(files[name], replace(overrides, sheet=inner), check)) as sheets:
            try:
                for sheet in sheets:
                    own = tuple(f"{name}/{inside}" for inside in sheet.all_names)
                    title = f"{name}/{sheet.name}" if len(own) > 1 else name
                    yield Sheet(sheet.grids, title, names + own if len(own) > 1 else names)
            except InputError as error:
                yield Sheet(partial(_fail, error), name, names)


def _in_file(raw: bytes, overrides: Overrides, check: LengthCheck) -> Generator[Sheet, None, None]:
    if data_files.is_data_file(raw):
        yield Sheet(lambda: [data_files.grid_of_data_file(raw, check)])
        return
    if not book.is_workbook(raw):
        view = (
            (overrides.sheet, json_outline.VIEWS) if overrides.sheet in json_outline.VIEWS else ()
        )
        yield Sheet(partial(_of_text, raw, overrides, check), *view)
        return
    with book.opened(raw) as opened:
        wanted = overrides.sheet
        for name in opened.visible if wanted is None else [_named(opened.names, wanted, "sheet")]:
            yield Sheet(partial(_of_sheet, opened, name), name, opened.names)


def _of_sheet(opened: book.Book, name: str) -> list[Grid]:
    return [grid_of_sheet(*opened.sheet(name))]


def _of_text(raw: bytes, overrides: Overrides, check: LengthCheck) -> list[Grid]:
    text, guesses = decode(raw, overrides.encoding, overrides.words)
    is_json = json_tables.is_json(text)
    is_ascii = text.isascii() and raw.isascii() and b"\0" not in raw[:100]

    def parse(text: str) -> list[Grid]:
        if is_json and overrides.sheet == json_outline.EVERY_VALUE:
            grids = [json_tables.outline_in(text)]
        else:
            grids = list(json_tables.grids_in(text)) if is_json else [grid_of_text(text)]
        return [replace(g, code_pages=guesses, is_text=True, is_ascii=is_ascii) for g in grids]

    (limits.check_json if is_json else limits.check_text)(text)
    if long := excerpts.long_table(text, is_json, parse):
        check(long)
    return parse(text)


def _fail(error: InputError) -> list[Grid]:
    raise error


def _named(names: Sequence[str], wanted: str, noun: str) -> str:
    plain = wanted.strip().casefold()
    matches = [name for name in names if name.strip().casefold() == plain]
    matches += [name for position, name in enumerate(names, 1) if str(position) == plain]
    paths = {name: PurePosixPath(name.casefold()) for name in names}
    matches += [name for name, path in paths.items() if plain in (path.name, path.stem)]
    matches += [name for name in names if plain[-1:] == "…" and quoted(name) == f'"{wanted}"']
    if not matches:
        raise InputError(
            f"There is no {noun} {quoted(wanted)}. Pick one of {listed(names)}.",
            Remedy("", "sheet", None),
        )
    return matches[0]
