"""Puts the fitted parts together as plant tables."""

from collections import defaultdict
from datetime import datetime
from typing import Any

from scenarios.calibration.failures import fit_failures
from scenarios.calibration.history import PastOrder, past_orders
from scenarios.calibration.log import Log
from scenarios.calibration.resources import Resources
from scenarios.calibration.routings import Routing, fit_routing, pooled_lines
from scenarios.calibration.setups import fit_setups
from scenarios.calibration.variability import POOLED, fit_processing
from scenarios.files.tables import Row
from scenarios.times import as_cell


class FittedPlant:
    """All that was learnt from a log. Times are minutes.

    Attributes:
        log: The log.
        orders: Its orders, with what happened to each.
        resources: Its machines and pools, with their calendars.
        routings: The routing of each product, in order of name.
        fits: The distributions of the factors on processing and setup times, and of repairs.
    """

    def __init__(self, log: Log) -> None:
        self.log = log
        self.orders = past_orders(log)
        self.resources = Resources(log)
        self._pooled_lines = pooled_lines(self.orders)
        by_product: dict[str, list[PastOrder]] = defaultdict(list)
        for order in self.orders:
            by_product[order.product].append(order)
        self.routings = {
            product: fit_routing(product, orders, self._pooled_lines, self.resources)
            for product, orders in sorted(by_product.items())
        }
        self._setup_rows, setup_fits = fit_setups(self.orders)
        self._failure_rows, repair_fits = fit_failures(log, self.resources)
        self._factors = fit_processing(list(self.routings.values())) + setup_fits
        self.fits = self._factors + repair_fits

    def usual_routing(self, product: str) -> Routing:
        """Return a routing for a product that the log has never seen, from all that it has."""
        return fit_routing(product, self.orders, self._pooled_lines, self.resources)

    def time_cell(self, minutes: float | None) -> float | datetime | None:
        """Return an instant for the tables, rounded down to the plant's resolution of a minute."""
        return None if minutes is None else as_cell(minutes // 1, self.log.clock)

    def order_row(self, order: PastOrder) -> Row:
        return {
            "order": order.name,
            "product": order.product,
            "quantity": order.quantity,
            "release": self.time_cell(order.release),
            "due": self.time_cell(order.due),
        }

    def tables(
        self, routings: list[Row] | None = None, orders: list[Row] | None = None
    ) -> dict[str, Any]:
        """Return the tables, with the log's own routings and orders unless others are given."""
        if routings is None:
            routings = [row for routing in self.routings.values() for row in routing.rows()]
        if orders is None:
            orders = [self.order_row(order) for order in self.orders]
        return {
            "machines": self.resources.machine_rows(),
            "routings": routings,
            "orders": orders,
            "setups": self._setup_rows,
            "shifts": self.resources.shift_rows(),
            "variability": self._variability_rows(),
            "failures": self._failure_rows,
            "settings": self._settings(),
        }

    def _variability_rows(self) -> list[Row]:
        return [
            {
                "machine": fit.machine,
                "what": fit.what,
                "factor": str(fit.distribution),
                "# samples": len(fit.samples),
            }
            for fit in self._factors
            # A constant factor is 1, which needs a row only where it overrides the pooled one.
            if fit.distribution.kind != "constant" or fit.machine != POOLED
        ]

    def _settings(self) -> dict[str, Any]:
        settings: dict[str, Any] = {
            "name": self.log.name,
            "description": "Calibrated from a production log.",
            "time_unit": "minutes",
            "resolution": 1,
        }
        start = self.log.clock.start
        if start is not None:
            settings["start"] = start.replace(tzinfo=None)
            # A bare offset from UTC has no name.
            settings["timezone"] = getattr(start.tzinfo, "key", None)
        return settings
