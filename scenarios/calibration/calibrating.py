"""`calibrate`: from a production log to plant tables, with an account of how they were fitted."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from optimizer.errors import InputError
from optimizer.model.clock import UNIT_SECONDS
from scenarios.calibration.holdout import Backtest, backtest, default_cut
from scenarios.calibration.log_reading import read_log
from scenarios.calibration.model import FittedPlant
from scenarios.files.output import Output
from scenarios.files.reading import tables_from_rows
from scenarios.files.settings import checked_setting, conventions_of
from scenarios.plant_files import Source, outputs_of, read_plant, write_tables
from scenarios.times import parse_time
from twin.plant import Plant
from twin.simulation import Report


@dataclass(frozen=True, repr=False)
class Calibration:
    """`tables` are lists of rows by table name. `left_out` has each unused row, with why."""

    tables: dict[str, Any]
    plant: Plant
    left_out: list[tuple[int, str]]
    fitted: FittedPlant
    backtest: Backtest | None

    def write(self, target: Source) -> None:
        """Write the tables as a workbook, as JSON or as a CSV folder, with the rows left out."""
        left_out = Output(("row", "reason"), self.left_out)
        write_tables(
            {**outputs_of(tables_from_rows(self.tables)), "left_out": left_out}, Path(target)
        )

    def to_dict(self) -> dict[str, Any]:
        """Return what `calibrate --json` prints."""
        fitted = self.fitted
        return {
            "columns": fitted.log.columns,
            "reports": len(fitted.log.reports),
            "orders": len(fitted.orders),
            "products": len(fitted.routings),
            "machines": len(self.plant.machines),
            "pools": {
                name: each.units
                for name, each in fitted.resources.by_name.items()
                if each.units > 1
            },
            "fits": [
                {
                    "what": f.what,
                    "machine": f.machine,
                    "distribution": str(f.distribution),
                    "samples": len(f.samples),
                }
                for f in fitted.fits
            ],
            "left_out": [{"row": row, "reason": reason} for row, reason in self.left_out],
            "holdout": self.backtest and self.backtest.to_dict(),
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
    progress: Report | None = None,
) -> Calibration:
    """Fit a plant to a log. `columns` maps a role, such as `order`, to its heading.

    `holdout` adds a back-test on the last month, or from the date given. `settings` may hold
    `encoding`, `decimal`, `date_order`, `timezone`, and the `time_unit` of times that are numbers.
    """
    given = {}
    for key, value in (settings or {}).items():
        try:
            given[key] = checked_setting(key, value)
        except ValueError as error:
            raise InputError(f"{key}: {error}") from None
    unit = given.get("time_unit")
    unit_minutes = UNIT_SECONDS[unit] / 60 if unit else None
    read = read_log(Path(log), columns or {}, conventions_of(given), unit_minutes)
    fitted = FittedPlant(read)
    tables = fitted.tables()
    plant, tested = read_plant(tables), None
    if holdout:
        cut = (
            parse_time(holdout, plant, "holdout") if isinstance(holdout, str) else default_cut(read)
        )
        tested = backtest(read, cut, replications, seed, progress)
    return Calibration(tables, plant, read.left_out, fitted, tested)
