"""`calibrate`: from a production log to plant tables, with an account of how they were fitted."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optimizer.errors import InputError
from optimizer.model.clock import UNIT_SECONDS
from optimizer.model.names import suggest
from scenarios.calibration.holdout import Backtest, backtest, default_cut
from scenarios.calibration.log import Log
from scenarios.calibration.log_reading import read_log
from scenarios.calibration.model import FittedPlant
from scenarios.files.notes import announce
from scenarios.files.reading import tables_from_rows
from scenarios.files.settings import checked_setting, conventions_of
from scenarios.files.writing import Output
from scenarios.plant_files import Source, outputs_of, read_plant, write_tables
from scenarios.times import parse_time
from twin.plant import Plant
from twin.simulation import ProgressCallback

_SETTINGS = ("encoding", "decimal", "date_order", "timezone", "time_unit")


@dataclass(frozen=True, repr=False)
class Calibration:
    """A plant that was fitted to a production log. Its time unit is minutes.

    Attributes:
        tables: The plant's tables as lists of rows by name, which can be edited and given to
            `read_plant`. A column `# samples` says how much data lies behind a row.
        plant: The plant that these tables describe, with the log's own orders.
        left_out: The number of each row of the log that was not used, with the reason.
        fitted: The details of the fit: the log as it was read, and the samples behind each
            routing and distribution.
        backtest: The results of the back-test, or None if none was asked for.
    """

    tables: dict[str, Any]
    plant: Plant
    left_out: list[tuple[int, str]]
    fitted: FittedPlant
    backtest: Backtest | None

    def write(self, target: Source) -> None:
        """Write the plant's tables, and beside them a table `left_out`.

        Args:
            target: A name that ends in .xlsx or .json, or else a folder for CSV files.

        Raises:
            InputError: The target cannot be written, or it is a folder with a table that would
                become part of this plant.
        """
        outputs = outputs_of(tables_from_rows(self.tables))
        outputs["left_out"] = Output(("row", "reason"), self.left_out)
        write_tables(outputs, Path(target))

    def to_dict(self) -> dict[str, Any]:
        """Return a summary in plain values, which is what `calibrate --json` prints.

        Returns:
            The heading taken for each role (`columns`); the numbers of `reports`, `orders`,
            `products` and `machines`; the size of each pool (`pools`); the fitted distributions
            (`fits`); the rows `left_out`; the `notes` on doubtful cells and names; and the
            back-test or None (`holdout`).
        """
        fitted = self.fitted
        resources = fitted.resources.by_name.values()
        return {
            "columns": fitted.log.columns,
            "reports": len(fitted.log.reports),
            "orders": len(fitted.orders),
            "products": len(fitted.routings),
            "machines": len(self.plant.machines),
            "pools": {pool.name: pool.units for pool in resources if pool.units > 1},
            "fits": [
                {
                    "what": fit.what,
                    "machine": fit.machine,
                    "distribution": str(fit.distribution),
                    "samples": len(fit.samples),
                }
                for fit in fitted.fits
            ],
            "left_out": [{"row": row, "reason": reason} for row, reason in self.left_out],
            "notes": fitted.log.notes,
            "holdout": self.backtest.to_dict() if self.backtest else None,
        }

    def __repr__(self) -> str:
        return f"<Calibration from {len(self.fitted.log.reports)} reports: {self.plant!r}>"


def calibrate(
    log: Source,
    *,
    columns: Mapping[str, str] | None = None,
    holdout: bool | str = False,
    settings: Mapping[str, str] | None = None,
    replications: int = 30,
    seed: int = 0,
    progress: ProgressCallback | None = None,
) -> Calibration:
    """Fit a plant to a production log: machines, shifts, routings, setups and disruptions.

    Args:
        log: A CSV file, a JSON file or a workbook, with a row for each stretch of work, setup or
            breakdown. A doubtful cell, or a name that is nearly another, gives an `InputWarning`.
        columns: The heading for any role whose column is not recognised, such as
            `{"order": "CaseID"}`. The log needs an `order`, `machine`, `start` and `end`, and may
            have a `step`, `product`, `quantity`, `done`, `kind` and `due`.
        holdout: True adds a back-test on the log's last month. Text adds one from that date on.
            The plant itself is still fitted to the whole log.
        settings: Options for reading the log: `encoding`, `decimal`, `date_order` and `timezone`
            as in a plant's settings, and the `time_unit` of times that are plain numbers, which
            is minutes by default.
        replications: Runs of the twin in the back-test.
        seed: The seed of the back-test's random draws.
        progress: Is called during the back-test with what is being done, and the share of it
            that is done, 0 to 1.

    Returns:
        The plant and its tables, the rows left out, and the back-test.

    Raises:
        InputError: The log cannot be read, lacks a column or reports no work; a date or a number
            in it can be read in two ways; a setting is bad; or the holdout lies outside the log.
            A single bad row is left out instead.
    """
    history = _read(Path(log), columns or {}, settings or {})
    announce(history.notes)
    fitted = FittedPlant(history)
    tables = fitted.tables()
    plant = read_plant(tables)
    tested = None
    if holdout:
        if isinstance(holdout, str):
            cut = parse_time(holdout, plant, "holdout")
        else:
            cut = default_cut(history)
        tested = backtest(history, cut, replications, seed, progress)
    return Calibration(tables, plant, history.left_out, fitted, tested)


def _read(path: Path, columns: Mapping[str, str], settings: Mapping[str, str]) -> Log:
    checked = {}
    for key, value in settings.items():
        if key not in _SETTINGS:
            raise InputError(f"settings: there is no setting '{key}'. {suggest(key, _SETTINGS)}")
        try:
            checked[key] = checked_setting(key, value)
        except ValueError as error:
            raise InputError(f"{key}: {error}") from None
    unit = checked.get("time_unit")
    unit_minutes = UNIT_SECONDS[unit] / UNIT_SECONDS["minutes"] if unit else None
    return read_log(path, columns, conventions_of(checked), unit_minutes)
