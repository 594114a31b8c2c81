"""Pages that hold their own styles and figures, and ask the network for nothing."""

import base64
from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from im_cli import wording
from im_cli.graph.graph import Floats
from im_cli.report import words
from im_cli.report.picture.scene import POLYGONS, Mark
from im_cli.report.settings import setting_text
from im_cli.scoring import claims
from im_cli.version import __version__


def render_page(package: str, template: str, **values: Any) -> str:
    """`template` is in the package's `templates` folder. If it extends `page.html.j2`, it needs a
    `subject`, a `headline` and `warnings`."""
    return _environment(package).get_template(template).render(**values)


@cache
def _environment(package: str) -> Environment:
    environment = Environment(
        loader=ChoiceLoader([PackageLoader(package), PackageLoader("im_cli.report")]),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["base64"] = lambda content: base64.b64encode(content).decode()
    environment.filters["svg_path"] = _svg_path
    environment.globals |= {"wording": wording, "words": words, "claims": claims}
    environment.globals |= {"setting_text": setting_text, "version": __version__}
    environment.globals |= {"Mark": Mark, "POLYGONS": POLYGONS}
    return environment


def _svg_path(figures: Floats, ending: str = "") -> str:
    """Each figure is a row of points."""
    places = 1 if ending == "Z" else 0  # An arrowhead is too small for whole units.
    form = "M" + " ".join([f"{{:.{places}f}}"] * 2 * figures.shape[1]) + ending
    return "".join(form.format(*row) for row in figures.reshape(-1, 2 * figures.shape[1]).tolist())
