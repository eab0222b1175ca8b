"""The report for the board: one HTML file that needs no network, and prints on a few pages."""

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from planner.reports.formatting import legible
from planner.studies.board.chart import cost_against_co2
from planner.studies.board.findings import findings_of
from planner.studies.fleet.result import FleetSizing


def board_report(sizing: FleetSizing) -> bytes:
    templates = Environment(
        loader=PackageLoader("planner.studies.board"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    days = [day.day for day in sizing.cheapest.days]
    page = templates.get_template("report.html").render(
        findings=findings_of(sizing),
        chart=Markup(cost_against_co2(sizing)),
        period=" to ".join(dict.fromkeys((days[0], days[-1]))),
        notes=sizing.notes,
        assumptions=sizing.assumptions,
    )
    return legible(page).encode()
