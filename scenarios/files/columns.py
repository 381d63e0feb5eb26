"""Matches a table's headings to its columns, and reports those that are missing or left over."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from optimizer.errors import Faults
from optimizer.model.names import fold
from scenarios.files import heading_units
from scenarios.files.cells import as_text, is_blank
from scenarios.files.erp_headings import DOUBTFUL_HEADINGS
from scenarios.files.headers import misspelling_of, parse_heading, resemblance, split_unit, squash
from scenarios.files.raw_tables import RawTable
from scenarios.files.schema import TABLES, TURN_ON, Column, Kind
from scenarios.files.vocabulary import Claim, Vocabulary

UNFIT_UNIT = "Its unit does not fit"
"""Marks the note on a column that has the right name, but is ignored."""


class _Candidate(NamedTuple):
    """A heading that may stand for a column. `position` is its index in the header."""

    position: int
    heading: str
    unit: str
    column: Column
    claim: Claim


class ColumnMatcher:
    """Works out which of a table's headings stands for which column.

    Args:
        name: The table's name.
        vocabulary: The headings that it may have.
        attributes: The folded headings of the extra columns that setups depend on.
    """

    def __init__(self, name: str, vocabulary: Vocabulary, attributes: Collection[str] = ()) -> None:
        self._name = name
        self._vocabulary = vocabulary
        self._attributes = attributes

    def match(self, table: RawTable, header: Sequence[Any], faults: Faults) -> None:
        """Fill in all that the table says of its columns, from the cells of its header."""
        rivals: dict[Column, list[_Candidate]] = {}
        for position, cell in enumerate(header):
            heading = as_text(cell)
            table.unknown[position] = heading
            if candidate := self._candidate(table, position, heading):
                rivals.setdefault(candidate.column, []).append(candidate)
        for candidates in rivals.values():
            winner, *losers = sorted(candidates, key=_rank)
            self._take(table, winner)
            for loser in losers:
                _set_aside(table, loser, winner, faults)

    def _candidate(self, table: RawTable, position: int, heading: str) -> _Candidate | None:
        """Return what a heading may stand for. If nothing, the table is told any known reason."""
        if heading.startswith("#") or self._vocabulary.ignores(
            self._name, split_unit(heading).name
        ):
            table.reasons[position] = None
            return None
        candidate = self._look_up(position, heading)
        if fold(heading) in self._attributes and (candidate is None or _is_new(candidate)):
            table.reasons[position] = None
            return None
        if candidate is None:
            return None
        column = candidate.column
        if self._is_too_new(candidate):
            table.reasons[position] = f"To have it read as '{column.name}', {TURN_ON}"
            return None
        if heading_units.fits(candidate.unit, column):
            return candidate
        if not _is_new(candidate) and (column.required or self._vocabulary.version == 1):
            table.notes.append(
                f"{table.label}: the column '{heading}' is read as '{column.name}', although its "
                "unit does not fit. If it is something else, put # before it."
            )
            return candidate
        table.reasons[position] = (
            f"{UNFIT_UNIT} '{column.name}'. If it is that column, remove the unit."
        )
        return None

    def _look_up(self, position: int, heading: str) -> _Candidate | None:
        name, unit = split_unit(heading)
        meaning = self._vocabulary.meaning(self._name, name)
        if meaning is None:
            return None
        return _Candidate(position, heading, unit, meaning.column, meaning.claim)

    def _is_too_new(self, candidate: _Candidate) -> bool:
        """Return whether reading it would change what a file of an earlier version means."""
        if candidate.column.since > self._vocabulary.version:
            return True
        # Without a required column the file was refused, so it had no meaning to keep.
        is_harmless = candidate.column.required or candidate.claim is Claim.SETTING
        return self._vocabulary.version == 1 and _is_new(candidate) and not is_harmless

    def _take(self, table: RawTable, winner: _Candidate) -> None:
        position = winner.position
        column = winner.column
        del table.unknown[position]
        table.columns[position] = column
        table.units[position] = heading_units.unit_of_cells(winner.unit, column)
        if winner.unit == "%" and column.kind is Kind.NUMBER and self._vocabulary.version > 1:
            for row in table.rows:
                row[position] = heading_units.as_percentage(row[position])
        if winner.claim is not Claim.EXACT:
            table.renamed[winner.heading] = column.name
        if winner.claim is Claim.USUAL:
            table.guessed.append(winner.heading)
        if winner.claim is Claim.JSON_KEY:
            table.notes.append(
                f"{table.label}: read '{winner.heading}' as {column.name}. If it is something "
                "else, put # before it."
            )
        if _is_new(winner) and not column.required and winner.claim is not Claim.SETTING:
            table.once_ignored[column.name] = winner.heading

    def review(self, table: RawTable, faults: Faults, notes: list[str]) -> bool:
        """Report missing, misspelt and ignored columns. Return whether the table can be read.

        A misspelt column is a fault, but is then read as the one that was meant, so that its
        cells are checked in the same run.
        """
        columns = self._vocabulary.columns(self._name)
        absent = {column.name: column for column in columns if column not in table.columns.values()}
        notes += table.notes
        if table.guessed:
            pairs = (f"'{heading}' as {table.renamed[heading]}" for heading in table.guessed)
            notes.append(f"{table.label}: read {', '.join(pairs)}.")
        for index in list(table.unknown):
            _review_unknown(table, index, absent, faults, notes)
        self._keep_apart(table)
        missing = [column for column in absent.values() if column.required]
        for column in missing:
            faults.add(table.header_place, column.name, self._missing_message(table, column))
        return not missing

    def _keep_apart(self, table: RawTable) -> None:
        """Keep the cells of a user's column from passing for those of a known one of its name."""
        names = {column.name for column in TABLES[self._name]}
        for index, heading in table.unknown.items():
            if heading in names:
                # It still folds to the same name, which is how setups find their attribute.
                table.unknown[index] = f"{heading} "

    def _missing_message(self, table: RawTable, column: Column) -> str:
        message = f"this column is missing. Add it. The header has: {_list_headings(table)}."
        if self._name != "settings" and any(table.unknown.values()):
            message += (
                f" If one of these is it, say so in the plant's setting headings, as in "
                f"'HEADING = {column.name}'."
            )
        if column.since > 1:
            message += (
                " If this table is your own, put # before its name, or set format_version to 1."
            )
        return message


def _is_new(candidate: _Candidate) -> bool:
    """Return whether format version 1 did not take this heading for its column."""
    # That version knew only units of plain letters, and saw any other as part of the name.
    was_known = parse_heading(candidate.heading).name == parse_heading(candidate.column.name).name
    return candidate.column.since > 1 or not was_known


def _rank(candidate: _Candidate) -> tuple[bool, Claim]:
    """Return a key that is lowest for the heading that gets a column."""
    is_guess = _is_new(candidate) and candidate.claim is not Claim.SETTING
    return is_guess and candidate.column.since == 1, candidate.claim


def _set_aside(table: RawTable, loser: _Candidate, winner: _Candidate, faults: Faults) -> None:
    """Ignore a heading whose column another has taken. If their claims are equal, it is a fault."""
    name = winner.column.name
    if _rank(loser) != _rank(winner):
        table.reasons[loser.position] = f"'{winner.heading}' is read as '{name}'."
        if all(is_blank(row[winner.position]) for row in table.rows):
            # A blank column is not written, so in a copy this one would take its place.
            table.unknown[loser.position] = f"# {loser.heading}"
        return
    table.reasons[loser.position] = None
    if loser.claim is Claim.USUAL:
        message = (
            f"both '{winner.heading}' and '{loser.heading}' could be this column. Put # before "
            f"one, or choose in the plant's setting headings, as in '{winner.heading} = {name}'."
        )
    else:
        message = "there are two columns of this name. Remove or rename one."
    faults.add(table.header_place, name, message)


def _review_unknown(
    table: RawTable, index: int, absent: dict[str, Column], faults: Faults, notes: list[str]
) -> None:
    """Report one column that is not read. If it is misspelt, it is taken out of `absent`."""
    heading = table.unknown[index]
    ignored = f"{table.label}: the column '{heading}' is ignored."
    # A later version's name is no reason to refuse a heading that was fine, such as date for rate.
    strict = [name for name, column in absent.items() if column.since == 1 or column.required]
    if index in table.reasons:
        if table.reasons[index]:
            notes.append(f"{ignored} {table.reasons[index]}")
    elif not heading:
        _note_unheaded(table, index, notes)
    elif meant := misspelling_of(heading, strict):
        message = (
            f"there is no such column. Did you mean '{meant}'? To have it ignored, put # before it."
        )
        faults.add(table.header_place, heading, message)
        table.columns[index] = absent.pop(meant)
        del table.unknown[index]
    elif meant := misspelling_of(heading, absent):
        notes.append(f"{ignored} Did you mean '{meant}'?")
    else:
        notes.append(ignored + (_likely_meaning(heading, absent) or resemblance(heading, absent)))


def _likely_meaning(heading: str, absent: Collection[str]) -> str:
    """Return advice on a heading that means a column in some plants, but not in all."""
    word = squash(split_unit(heading).name)
    return "".join(
        f" If it is {meaning}, call it '{name}'."
        for name, (headings, meaning) in DOUBTFUL_HEADINGS.items()
        if name in absent and word in map(squash, headings)
    )


def _note_unheaded(table: RawTable, index: int, notes: list[str]) -> None:
    """Note the first filled cell, if there is one, of a column without a heading."""
    for number, row in table.numbered_rows():
        if not is_blank(row[index]):
            notes.append(f"{table.label}, row {number}: a column without a heading is ignored.")
            return


def _list_headings(table: RawTable) -> str:
    known = [column.name for column in table.columns.values()]
    others = [heading.strip() for heading in table.unknown.values() if heading]
    return ", ".join(known + others)[:200] or "nothing"
