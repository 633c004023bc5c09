"""The heavy libraries that are installed only on request."""

from importlib.util import find_spec

from samexact.errors import SamexactError


def require_extra(extra: str, module: str, purpose: str) -> None:
    """Say how to install `module` if it is absent."""
    if find_spec(module) is None:
        raise SamexactError(
            f"{purpose} needs {module}, a library that is not installed; "
            f"in a clone of samexact, run: pip install '.[{extra}]'"
        )
