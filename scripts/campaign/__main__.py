"""Prints the answers and draws the figures, in the folder that holds the campaign's results."""

from gyromap.plot.style import styled

from . import chaos, forecast, lines, share

for analysis in (
    lines.report,
    forecast.report,
    chaos.report,
    share.report_law,
    share.report_rivals,
):
    with styled():
        analysis()
