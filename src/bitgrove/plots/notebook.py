"""The picture that a small structure shows in a notebook."""

import base64
import io
from typing import Any

from . import canvas

_MOST_SHOWN = 60


def picture_html(structure: Any) -> str:
    """An image element, or "" if the structure is large or Matplotlib is missing."""
    if not 0 < len(structure) <= _MOST_SHOWN:
        return ""
    try:
        from matplotlib.figure import Figure
    except ImportError:
        return ""
    # A figure of its own is not one of pyplot's, which the notebook would show again.
    figure, image = Figure(layout="constrained"), io.BytesIO()
    structure.plot(ax=canvas.ToBeSized(figure.subplots()))
    figure.savefig(image, format="png", dpi=80)
    return f'<img alt="a drawing of it" src="data:image/png;base64,{base64.b64encode(image.getvalue()).decode()}">'
