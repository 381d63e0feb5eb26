"""The digest of a plant's tables, under which a study's plans and replications are stored."""

import hashlib

from scenarios.files.reading import PlantTables
from scenarios.files.schema import PLANT_TABLES
from scenarios.files.writing import as_json
from scenarios.plant_files import builder_of, outputs_of


def digest_of(tables: PlantTables) -> str:
    """Return a digest that is equal for two valid plants only if they mean the same.

    It is taken of the tables in the earliest format version that can say the same, so that work
    which was stored under that version is still found.
    """
    version = tables.version if _needs_version_2(tables) else 1
    return hashlib.sha256(as_json(outputs_of(tables.in_version(version)))).hexdigest()


def _needs_version_2(tables: PlantTables) -> bool:
    for name, columns in PLANT_TABLES.items():
        added = {column.name for column in columns if column.since > 1}
        if added and not all(map(added.isdisjoint, tables.rows(name))):
            return True
    return _has_final_lags(tables)


def _has_final_lags(tables: PlantTables) -> bool:
    """Every product counts, since a variant may order one that the base does not."""
    if not any(row.get("lag") for row in tables.rows("routings")):
        return False
    builder = builder_of(tables)
    builder.build()
    return any(product != product.without_final_lags() for product in builder._products)
