"""The look of every picture. The colours of data suit a light page and a dark one alike."""

from typing import Any

PAPER, INK, MUTED, GRID = "#ffffff", "#1f2430", "#667085", "#e4e7ec"
COLOURS = ("#2a78d6", "#e8710a", "#1a9e77", "#d6457f", "#8a63d2", "#b59a00", "#17a2b8", "#a0715a")
ALERT = "#e5383b"
PANEL_INCHES = (4.8, 3.4)

SETTINGS: dict[Any, Any] = {
    "text.parse_math": False,  # A $ in a name is a dollar sign.
    "font.size": 9.5,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans"],
    "text.color": INK,
    "axes.titlesize": 10.5,
    "axes.titleweight": "bold",
    "axes.titlelocation": "left",
    "axes.titlepad": 8,
    "axes.labelcolor": MUTED,
    "axes.edgecolor": MUTED,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "grid.color": GRID,
    "lines.linewidth": 1.7,
    "lines.markersize": 3.6,
    "legend.fontsize": 8.5,
    "legend.edgecolor": "none",
    "legend.facecolor": PAPER,
    "legend.framealpha": 0.8,
    "figure.constrained_layout.h_pad": 0.1,
    "figure.constrained_layout.w_pad": 0.1,
    "savefig.dpi": 150,
    "svg.fonttype": "none",
    "svg.hashsalt": "queuecli",
    "pdf.fonttype": 42,
}
