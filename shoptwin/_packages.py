"""Makes sure that Shoptwin's packages are found, and not a user's files of the same names.

Python looks in a script's own folder first, and a name can stand for only one module. Loading ours
over a user's `scenarios.py` would silently hand their own `import scenarios` the wrong module. So
such a file is named in an error instead.
"""

import sys
from importlib.util import find_spec
from pathlib import Path

PACKAGES = ("optimizer", "twin", "scenarios", "dashboards")
"""Each imports only those before it."""

_ROOT = Path(__file__).parents[1]


def require_own(package: str = PACKAGES[-1]) -> None:
    """Raise ImportError if a user's module hides this package, or one that it imports."""
    for name in PACKAGES[: PACKAGES.index(package) + 1]:
        spec = find_spec(name)
        if spec is None or spec.origin is None:
            # A plain folder, such as one of data, beats only an editable install's import hook.
            # Any real package on the path beats that folder.
            if str(_ROOT) not in sys.path:
                sys.path.append(str(_ROOT))
            continue
        found = Path(spec.origin)
        if spec.submodule_search_locations:
            found = found.parent
        if found.resolve() != (_ROOT / name).resolve():
            raise ImportError(
                f"{found} hides Shoptwin's own package '{name}', because Python finds it first. "
                f"Rename it, for example to my_{found.name}.",
                name=name,
            )
