"""The specs that come with the package."""

from pathlib import Path


def bundled_specs() -> dict[str, Path]:
    """The examples by their bare names, then the rest as `papers/NAME`."""
    package = Path(__file__).parent
    # A wheel has the specs inside the package, a checkout beside it.
    folder = package / "specs" if (package / "specs").is_dir() else package.parent / "specs"
    return {
        path.relative_to(folder).with_suffix("").as_posix().removeprefix("examples/"): path
        for path in sorted(folder.rglob("*.yaml"))
    }
