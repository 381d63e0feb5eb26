"""A small plant with no slip in it, for the tests to spoil."""

from shoptwin import read_plant

TABLES = {
    "settings": "key,value\nstart,2027-03-01 00:00",
    "shifts": "calendar,days,from,to\nDays,Mon-Fri,08:00,16:00",
    "machines": "machine,stage,calendar\nSaw 1,Sawing,Days\nSaw 2,Sawing,Days\nBooth,Painting,",
    "routings": (
        "product,step,machine,time_per_unit,lag,overlap,time\n"
        "Shelf,Cutting,Sawing,6,,\nShelf,Paint,Booth,3,,"
    ),
    "orders": (
        "order,product,quantity,release,due\nA,Shelf,100,,2027-03-02\nB,Shelf,60,,2027-03-05"
    ),
}


def save(folder, **more_rows):
    """Write the plant with more rows, or more tables, and return its folder."""
    folder.mkdir(exist_ok=True)
    for name in {*TABLES, *more_rows}:
        parts = [tables[name] for tables in (TABLES, more_rows) if name in tables]
        (folder / f"{name}.csv").write_text("\n".join(parts) + "\n")
    return folder


def notes(folder, **more_rows):
    return list(read_plant(save(folder, **more_rows)).notes)
