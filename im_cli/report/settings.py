"""Settings as people read them."""

from collections.abc import Mapping
from pathlib import PurePath
from typing import Any

from im_cli.problem.scenarios import scenario_name

_FILE_KEYS = "graph", "path", "file", "node_table", "adoptions"


def setting_text(value: Any, key: str = "") -> str:
    """A config value on one line: `ic (p=0.01)`, `[a, b]`, `null`. Pages are handed on, so an
    absolute path loses its folders."""
    if isinstance(value, str) and key.endswith(_FILE_KEYS) and PurePath(value).is_absolute():
        return PurePath(value).name
    if key == "scenarios" and isinstance(value, list):
        return f"[{', '.join(map(scenario_name, value))}]"
    if isinstance(value, Mapping):
        # A model's option that is null was not given. Another part's may have been turned off.
        options = ", ".join(
            f"{k}={'none' if v is None else setting_text(v, k)}"
            for k, v in value.items()
            if k != "name" and not (v is None and key == "model")
        )
        if "name" not in value:
            return options
        return f"{value['name']} ({options})" if options else str(value["name"])
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(setting_text, value))}]"
    if value is None or isinstance(value, bool):
        return {None: "null", True: "true", False: "false"}[value]
    return str(value)
