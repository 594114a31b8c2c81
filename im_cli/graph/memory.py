"""A refusal in place of work that the system would kill for its size."""

from im_cli.errors import InputError


def require_memory(size: float, purpose: str, advice: str) -> None:
    """Refuse work of about `size` bytes that the machine cannot hold."""
    import psutil

    total = psutil.virtual_memory().total
    if size > total:
        raise InputError(
            f"{purpose} needs about {size / 1e9:,.1f} GB of memory, "
            f"and this machine has {total / 1e9:,.1f} GB. {advice}"
        )
