"""Pages that hold their own styles and figures, and ask the network for nothing."""

import base64
from functools import cache
from typing import Any

from jinja2 import ChoiceLoader, Environment, PackageLoader, StrictUndefined

from im_cli import wording
from im_cli.report.wording import setting_text


def render_page(package: str, template: str, **values: Any) -> str:
    """`template`, in the package's `templates` folder, extends `base.html.j2`."""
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
    environment.globals |= {"wording": wording, "setting_text": setting_text}
    return environment
