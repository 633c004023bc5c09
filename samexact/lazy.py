"""Names that are imported when they are first used, so that the command starts at once."""

import sys
from collections.abc import Callable, Mapping
from importlib import import_module


def lazy_names(
    module: str, homes: Mapping[str, str]
) -> tuple[Callable[[str], object], Callable[[], list[str]]]:
    """The `__getattr__` and `__dir__` of `module`. `homes` gives the module of each name."""

    def find(name: str) -> object:
        if f"{module}.{name}" == homes.get(name):  # A module, as in `samexact.arrays`.
            return import_module(homes[name])
        if name not in homes:
            raise AttributeError(f"module {module!r} has no attribute {name!r}")
        found = vars(sys.modules[module])[name] = getattr(import_module(homes[name]), name)
        return found

    return find, lambda: sorted({*vars(sys.modules[module]), *homes})
