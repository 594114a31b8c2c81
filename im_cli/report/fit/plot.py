"""A fit as a Matplotlib figure."""

from matplotlib.figure import Figure

from im_cli.report.fit.charts import Period
from im_cli.report.style import COLOURS, add_legend, panel_grid

_TICKS = 5


def adoptions_figure(periods: list[Period]) -> Figure:
    figure, (panel,) = panel_grid(1)
    starts, prompted, adoptions = zip(*periods, strict=True)
    places, pace = range(len(periods)), -(-len(periods) // _TICKS)
    every = panel.bar(places, adoptions, color="#bcd9ea")
    swayed = panel.bar(places, prompted, color=COLOURS[0])
    panel.set_xticks(places[::pace], starts[::pace])
    panel.set(title="Adoptions over time", ylabel="Adoptions")
    panel.grid(False, axis="x")
    add_legend(figure, {"put down to the edges": swayed[0], "unprompted": every[0]})
    return figure
