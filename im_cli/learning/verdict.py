"""What a log shows and what it cannot, in the words of the terminal, the pages and the warnings."""

from im_cli.learning.evidence import LEAST_ITEMS
from im_cli.learning.findings import Findings
from im_cli.wording import count

LIMIT = (
    "Shuffling allows for neighbours who merely like the same things. It cannot rule out a common "
    "cause that travels along the ties, such as a local shop or a shared newsfeed."
)

_LEAST_FOLLOWERS = 200  # Fewer leave even the overall strength uncertain by a tenth and more.
_MOST_PLACEBO = 0.75  # Of the gain. Logs of influence alone keep up to about half.
_MOST_SIMULTANEOUS, _LEAST_SIMULTANEOUS = 0.1, 10  # As a share of the prompted, and as a count.


def headline(found: Findings) -> str:
    if found.evidence:
        return "People here seem to sway each other: they adopt soon after their neighbours do"
    return "The log gives no evidence that people sway each other along these edges"


def verdict(found: Findings) -> str:
    if found.evidence:
        return (
            "The log shows evidence of influence: it fits clearly better than with shuffled times."
        )
    if found.reverse_fits_better:
        return "The log shows no evidence of influence along the edges, only against them."
    return (
        "The log shows no evidence of influence: it does not fit clearly better than with "
        "shuffled times."
    )


def has_enough_data(found: Findings) -> bool:
    return found.followers >= _LEAST_FOLLOWERS and found.held_out is not None


def doubts(found: Findings) -> list[str]:
    """The gravest first."""
    said = []
    if not found.evidence:
        said.append(
            f"{verdict(found)} People who are alike adopt alike, so the fitted chances may be no "
            "influence at all."
        )
    elif found.placebo_gain > _MOST_PLACEBO * found.gain:
        said.append(
            f"With shuffled times the fit keeps {found.placebo_gain / found.gain:.0%} of its gain. "
            "That part may be likeness and not influence, so the chances may be too high."
        )
    if found.reverse_fits_better:
        said.append(
            "The edges seem to run the other way: the log fits clearly better with them reversed. "
            "Add reverse (--reverse), or drop it if it is set. If the ties are mutual, set "
            "--undirected instead."
        )
    if found.followers < _LEAST_FOLLOWERS:
        said.append(
            f"There is too little data: {count(found.followers, 'adoption')} came after a "
            f"neighbour's, and even a rough fit takes {_LEAST_FOLLOWERS}."
        )
    elif found.held_out is None:
        said.append(
            f"There is too little data to check the fit: that takes {LEAST_ITEMS} items that were "
            "adopted at more than one time. With fewer, it can say little of single nodes."
        )
    prompted = found.network_parts.sum()
    if found.simultaneous > max(_MOST_SIMULTANEOUS * prompted, _LEAST_SIMULTANEOUS):
        said.append(
            f"The times are coarse: about {found.simultaneous:,.0f} adoptions count as unprompted "
            f"that came at the same time as a neighbour's, beside {prompted:,.0f} that are "
            "put down to the edges. If they were swayed too, the chances and forecasts are too low."
        )
    return said
