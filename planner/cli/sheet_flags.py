"""The options that say how to read a sheet of orders, for `import` and `study fleet`."""

from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from planner.cli import options

if TYPE_CHECKING:
    from planner.io.sheets.choices import ImportChoices


def _of_sheet(metavar: str, meaning: str) -> Any:  # noqa: ANN401
    return Option(metavar=metavar, help=meaning, rich_help_panel="Reading the sheet")


def sheet_flags(
    column: Annotated[
        list[str] | None,
        _of_sheet(
            "FIELD=HEADING", "A field's heading or letter; empty for none. Such as demand_units.pallets=F."
        ),
    ] = None,
    unit: Annotated[list[str] | None, _of_sheet("FIELD=UNIT", "Such as demand_kg=t.")] = None,
    decimal: Annotated[str | None, _of_sheet("MARK", "The decimal mark: point or comma.")] = None,
    sheet: Annotated[str | None, _of_sheet("NAME", "Which sheet or layer to read.")] = None,
    header_row: Annotated[int | None, _of_sheet("N", "The row of headings; 0 for none.")] = None,
    timezone: Annotated[str | None, _of_sheet("ZONE", "The local clock, for times in UTC.")] = None,
    hidden_rows: Annotated[str | None, _of_sheet("WHAT", "keep or skip.")] = None,
    encoding: Annotated[str | None, _of_sheet("NAME", "Of a text file, such as cp1250.")] = None,
    crs: Annotated[str | None, _of_sheet("EPSG:N", "The coordinate system, if not degrees.")] = None,
    answer: Annotated[
        list[str] | None, _of_sheet("TOPIC=ANSWER", "Answers a question, as its message says.")
    ] = None,
    cell: Annotated[list[str] | None, _of_sheet("CELL=VALUE", "Corrects a cell, as in E4=250.")] = None,
    skip_row: Annotated[list[int] | None, _of_sheet("N", "Leaves this row out.")] = None,
) -> "ImportChoices":
    from planner.io.sheets.choices import ImportChoices

    return ImportChoices(
        column=options.pairs("--column", column, "demand_kg=Gewicht"),
        unit=options.pairs("--unit", unit, "demand_kg=t"),
        decimal=decimal,
        sheet=sheet,
        header_row=header_row,
        timezone=timezone,
        hidden_rows=hidden_rows,
        encoding=encoding,
        crs=crs,
        answer=options.pairs("--answer", answer, "hours=afternoon"),
        cell=options.pairs("--cell", cell, "E4=250"),
        skip_row=frozenset(skip_row or ()),
    )
