"""Pictures. Results become plain `panels`, and only `draw` and `render` need matplotlib."""

from importlib.util import find_spec

FILE_FORMATS = ("png", "svg", "pdf")
HOW_TO_INSTALL = "plots need the extra queuecli[plot], which `pip install matplotlib` provides"


def can_draw() -> bool:
    return find_spec("matplotlib") is not None
