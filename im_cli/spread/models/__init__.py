"""How influence spreads, in a folder for each model. Importing registers them."""

# isort: off
from im_cli.spread.model import models
from im_cli.spread.models.cascade.model import WeightedCascade
from im_cli.spread.models.linear_threshold.model import LinearThreshold
from im_cli.spread.models.sir.model import Epidemic
from im_cli.spread.models.threshold.model import Threshold
from im_cli.spread.models.cascade.fitted import Fitted
from im_cli.spread.models.contacts.model import TimedContacts

__all__ = [
    "Epidemic",
    "Fitted",
    "LinearThreshold",
    "Threshold",
    "TimedContacts",
    "WeightedCascade",
    "models",
]
