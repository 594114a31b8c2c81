"""A config file, read into settings that know their lines."""

from pathlib import Path

from im_cli.errors import InputError, did_you_mean
from im_cli.experiment.config.document import Section
from im_cli.experiment.config.yaml_syntax import parse_yaml
from im_cli.runtime.text import decode_text

MOST_BYTES = 1 << 20


def read_config(path: Path, faults: list[str]) -> Section:
    """The file's mapping. Faults that do not stop the reading are added to `faults`."""
    try:
        with path.open("rb") as stream:
            data = stream.read(MOST_BYTES + 1)
    except OSError as error:
        siblings = (str(other) for other in path.parent.glob("*.y*ml"))
        hint = did_you_mean(str(path), siblings) if isinstance(error, FileNotFoundError) else ""
        raise InputError(f"Cannot read the config {path}: {error.strerror}.{hint}") from None
    if len(data) > MOST_BYTES:
        raise InputError(f"{path} is larger than {MOST_BYTES >> 20} MiB, the limit for a config.")
    config = parse_yaml(decode_text(data, str(path)), lambda line: f"{path}:{line}", faults)
    if config is None:
        config = Section(str(path))
    if not isinstance(config, Section):
        raise InputError(f"{path} is not a config: expected lines of `key: value`, as in `k: 10`.")
    config.origin = str(path)
    return config
