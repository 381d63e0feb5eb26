"""Puts the fitted parts together as plant tables."""

from collections import defaultdict
from collections.abc import Iterable
from typing import Any

from scenarios.calibration.failures import fit_failures
from scenarios.calibration.history import PastOrder, past_orders
from scenarios.calibration.log import Log
from scenarios.calibration.resources import Resources
from scenarios.calibration.routings import Routing, fit_routing, pooled_lines
from scenarios.calibration.setups import fit_setups
from scenarios.calibration.variability import fit_processing
from scenarios.times import as_cell

Rows = list[dict[str, Any]]


class FittedPlant:
    def __init__(self, log: Log) -> None:
        self.log = log
        self.orders = past_orders(log)
        self.resources = Resources(log)
        self._pooled = pooled_lines(self.orders)
        by_product: dict[str, list[PastOrder]] = defaultdict(list)
        for order in self.orders:
            by_product[order.product].append(order)
        self.routings = {
            name: fit_routing(name, own, self._pooled, self.resources)
            for name, own in sorted(by_product.items())
        }
        self._setups, setup_fits = fit_setups(self.orders)
        self._failures, repair_fits = fit_failures(log, self.resources)
        self._factors = [*fit_processing(list(self.routings.values())), *setup_fits]
        self.fits = [*self._factors, *repair_fits]

    def usual_routing(self, product: str) -> Routing:
        """Return a routing for a product that the log has never seen, from all that it has."""
        return fit_routing(product, self.orders, self._pooled, self.resources)

    def order_row(self, order: PastOrder) -> dict[str, Any]:
        release, due = (
            as_cell(None if each is None else each // 1, self.log.clock)
            for each in (order.release, order.due)
        )
        return {
            "order": order.name,
            "product": order.product,
            "quantity": order.quantity,
            "release": release,
            "due": due,
        }

    def tables(
        self, routings: Rows | None = None, orders: Iterable[dict[str, Any]] | None = None
    ) -> dict[str, Any]:
        """Return the tables, with the log's own routings and orders unless others are given."""
        clock = self.log.clock
        if routings is None:
            routings = [row for each in self.routings.values() for row in each.rows()]
        settings = {
            "name": self.log.name,
            "description": "Calibrated from a production log.",
            "time_unit": "minutes",
            "resolution": 1,
        }
        if clock.start is not None:
            zone = getattr(clock.start.tzinfo, "key", None)
            settings |= {"start": clock.start.replace(tzinfo=None), "timezone": zone}
        factors = (
            fit
            for fit in self._factors
            if fit.distribution.kind != "constant" or fit.machine != "*"
        )
        return {
            "machines": self.resources.machine_rows(),
            "routings": routings,
            "orders": list(map(self.order_row, self.orders) if orders is None else orders),
            "setups": self._setups,
            "shifts": self.resources.shift_rows(),
            "variability": [
                {
                    "machine": f.machine,
                    "what": f.what,
                    "factor": str(f.distribution),
                    "# samples": len(f.samples),
                }
                for f in factors
            ],
            "failures": self._failures,
            "settings": settings,
        }
