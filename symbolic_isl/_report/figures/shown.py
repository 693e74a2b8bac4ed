"""A figure that a notebook can show, though pyplot has never heard of it."""

from __future__ import annotations

import io

from matplotlib.figure import Figure

from symbolic_isl._report.figures.style import styled

_DOTS = 100


class ShownFigure(Figure):
    def _repr_png_(self) -> tuple[bytes, dict[str, int]]:
        """At twice the size at which it is shown, for dense screens. The layout stays free."""
        buffer = io.BytesIO()
        with styled():
            self.savefig(buffer, format="png", dpi=2 * _DOTS)
        return buffer.getvalue(), {"width": round(self.get_figwidth() * _DOTS)}
