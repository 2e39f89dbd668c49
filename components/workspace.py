"""From settings to a problem: reading, generating, and keeping what was costly."""

import secrets
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from components.config import Config
from components.uploads import UploadStore
from trendtube import limits
from trendtube.analysis.cache import Cache
from trendtube.analysis.problem import Problem, read_problem
from trendtube.errors import InputError, quoted
from trendtube.examples.catalogue import find_example
from trendtube.examples.generator import generated_series
from trendtube.reading.files import code_pages
from trendtube.reading.marks import Marks, marks_of
from trendtube.reading.opening import Opened, open_sheet, satisfies
from trendtube.reading.plan import make_plan
from trendtube.reading.rows import gathering, standardising
from trendtube.reading.tables import folds
from trendtube.reading.tables.groups import Group
from trendtube.reading.tables.table import Table
from trendtube.series.settings import Overrides, Settings

_HELD_NAME = "Python data"


@dataclass(frozen=True)
class Choices:
    """What was chosen in a file and what could be, even when no series came of it."""

    sheets: tuple[str, ...] = ()
    sheet: str | None = None
    x_options: tuple[str, ...] = ()
    x: str | None = None
    y_options: tuple[str, ...] = ()
    y: str | None = None
    other_columns: tuple[str, ...] = ()
    se: str | None = None
    exposure: str | None = None
    together: tuple[str, ...] = ()
    groups: tuple[Group, ...] = ()
    tables: tuple[str, ...] = ()
    table: int = 1
    guessed_encoding: str | None = None
    suited_period: str | None = None
    age_options: tuple[str, ...] = ()
    age: str | None = None


class Workspace:
    def __init__(self, config: Config) -> None:
        self.config = config
        self.store = UploadStore(config.uploads, config.upload_days, config.quota_bytes)
        self.cache = Cache(config.cache_bytes)
        self._held: dict[str, Table] = {}

    def problem(self, settings: Settings) -> Problem:
        if settings.source == "generate":
            return self.cache.get(
                settings.data_key(),
                lambda: Problem(generated_series(settings), settings),
                lambda problem: problem.nbytes,
            )
        self.name(settings)  # Another worker may have deleted it since it was cached.
        return self.cache.get(
            settings.data_key(),
            lambda: read_problem(self.table(settings), settings),
            lambda problem: problem.nbytes,
        )

    def choices(self, settings: Settings) -> Choices:
        self.name(settings)
        key = ("choices", *settings.data_key())
        return self.cache.get(key, lambda: self._choices(settings), _size_of_choices)

    def marks(self, settings: Settings) -> Marks:
        """What was made of the file's cells, even when no series came of it."""
        if self._held_table(settings):
            raise InputError("This data is held by Python, and has no file to show.")
        opened, given = self.opened(settings), settings.overrides
        return opened.latest("marks", given, lambda: marks_of(opened, given))

    def name(self, settings: Settings) -> str:
        """The name of the example or upload. Raises InputError if it is gone."""
        return _HELD_NAME if self._held_table(settings) else self._file(settings)[0]

    def hold(self, data: Path | Table) -> str:
        """Take data from this process as an upload, and return its id."""
        if isinstance(data, Path):
            with data.open("rb") as file:
                return self.accept(file, data.name, None)[0]
        upload_id = secrets.token_hex(16)
        self._held[upload_id] = data
        return upload_id

    def accept(self, stream: IO[bytes], name: str, size: int | None) -> tuple[str, str]:
        """Store a file if it has cells with numbers. Return its id and its owner's token."""
        upload, token = self.store.save(stream, name, size)
        try:
            self.opened(Settings(source="upload", upload=upload.id))
        except BaseException as error:
            if isinstance(error, limits.TooManyPoints) and error.usable:
                return upload.id, token
            self.store.delete(upload.id, token)
            if not isinstance(error, InputError):
                raise
            raise InputError(f"{quoted(upload.name)} was not opened. {error}") from None
        return upload.id, token

    def encoding_for(self, upload_id: str, language: str) -> str | None:
        """The code page of the uploader's language, if it fits and was not the first guess."""
        try:
            guesses = self.opened(Settings(source="upload", upload=upload_id)).grid.code_pages
        except limits.TooManyPoints:
            return None
        page = code_pages.of_language(language)
        return page if page in list(guesses)[1:] else None

    def delete(self, upload_id: str, token: str) -> None:
        if upload_id in self._held:
            raise InputError("This data is held by Python, not stored. Stop the dashboard there.")
        self.store.delete(upload_id, token)
        self.cache.drop(lambda key: upload_id in key)

    def _file(self, settings: Settings) -> tuple[str, Path]:
        """The name and the place of the example or upload."""
        if settings.source == "example":
            example = find_example(settings.example)
            return example.file, example.path
        upload = self.store.open(settings.upload or "")
        return upload.name, upload.path

    def is_uploaded_file(self, settings: Settings) -> bool:
        return settings.source == "upload" and not self._held_table(settings)

    def _held_table(self, settings: Settings) -> Table | None:
        return self._held.get(settings.upload or "") if settings.source == "upload" else None

    def table(self, settings: Settings) -> Table:
        if held := self._held_table(settings):
            return held
        return self.opened(settings).table(settings.cells)

    def opened(self, settings: Settings) -> Opened:
        """One reading serves every range and every choice of columns, unless they lie elsewhere."""
        _, path = self._file(settings)
        given = settings.overrides
        key = ("sheet", settings.source, settings.example, settings.upload, given.sheet)

        def opened(overrides: Overrides) -> Opened:
            return self.cache.get(
                (*key, given.table, given.encoding, overrides.words, bool(overrides.cells)),
                lambda: open_sheet(path.read_bytes(), overrides),
                lambda sheet: 2 * sheet.grid.cells.nbytes + 2 * sheet.grid.characters + 100_000,
            )

        # Gathering lifts a limit, but gives the same cells, and so is no part of the key.
        unnamed = Overrides(given.sheet, table=given.table, encoding=given.encoding)
        try:
            plain = opened(replace(unnamed, combine=given.combining))
        except limits.TooManyPoints:
            if not (given.columns or given.cells):
                raise
            return opened(given)
        with suppress(InputError):  # The cells are still there to be seen.
            if not satisfies(plain.table(given.cells), given):
                return opened(given)
        return plain

    def _choices(self, settings: Settings) -> Choices:
        """When the file cannot meet a choice, fall back on the guesses: the menus must stay."""
        plain = Settings(source=settings.source, example=settings.example, upload=settings.upload)
        sheets = Choices()
        sheet = replace(plain, sheet=settings.sheet)
        table_alone = replace(sheet, table=settings.table, encoding=settings.encoding)
        ranged = replace(table_alone, cells=settings.cells)
        for attempt in (settings, ranged, table_alone, sheet, plain):
            try:
                table = self.table(attempt)
                sheets = Choices(
                    table.grid.sheets,
                    table.grid.sheet,
                    tables=table.siblings,
                    table=table.number,
                    guessed_encoding=next(iter(table.grid.code_pages), None),
                )
                plan = make_plan(table, attempt.overrides)
            except InputError:
                limits.checkpoint()  # A lack of time says nothing of the file, and is not cached.
                continue
            kinds = (
                replace(kind, chosen=None) if kind.column == attempt.split else kind
                for kind in gathering.kinds_of_event(plan)
            )
            folded = [fold.name for fold in folds.folds_in(plan.table)]  # These can only be y.
            with suppress(InputError):  # The message says what is wrong with x.
                sheets = replace(sheets, suited_period=gathering.suited_period(plan))
            return replace(
                sheets,
                x_options=tuple(plan.x_options),
                x=plan.x.name,
                y_options=tuple(plan.y_options),
                y=plan.y.name,
                other_columns=tuple(
                    name for name in plan.y_options if name != plan.y.name and name not in folded
                ),
                se=plan.se.name if plan.se else None,
                exposure=plan.exposure.name if plan.exposure else None,
                together=tuple(c.name for c in map(plan.table.find, settings.together) if c),
                groups=(*plan.groups, *kinds),
                age_options=standardising.age_options(plan),
                age=plan.age.name if plan.age else None,
            )
        return sheets


def _size_of_choices(choices: Choices) -> int:
    texts = (
        choices.tables,
        choices.x_options,
        choices.y_options,
        *(group.values for group in choices.groups),
    )
    return 2000 + sum(60 + len(text) for part in texts for text in part)
