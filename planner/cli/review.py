"""`voltplan review`: plans beside the logs of the days on which they were driven."""

from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

import planner
from planner.cli.options import flags, log_flags
from planner.cli.terminal import aligned, check_output, say

if TYPE_CHECKING:
    from planner.io.sheets.choices import ImportChoices
    from planner.learning.review.record import DayReview, PlannedDay


@flags("choices", log_flags)
def review(
    choices: "ImportChoices",
    day: Annotated[Path, Argument(metavar="DAY", help="A day, or a folder of days.")],
    plan: Annotated[
        Path, Argument(metavar="PLAN", help="Its plan, or a folder of plans under their days' file names.")
    ],
    logs: Annotated[list[Path], Argument(metavar="LOG...", help="Sheets with a row for each stop driven.")],
    date: Annotated[
        str | None, Option(metavar="YYYY-MM-DD", help="Show this date of the log truck by truck.")
    ] = None,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="OUT.csv", help="Write every difference, by stop.")
    ] = None,
) -> None:
    """Set plans against what was driven: where time and energy went, and how often the plans held."""
    from planner.io import write_atomically
    from planner.io.logs.reading import read_logs
    from planner.learning.review import words
    from planner.learning.review.record import all_sites, track_record
    from planner.reports.exports.csv_file import study_csv

    check_output(output, day, plan, *logs)
    if output and output.suffix.lower() != ".csv":
        raise planner.InputError(f"{output} would hold a CSV table. Give -o a name that ends in .csv.")
    plans = list(_plans(day, plan))
    log = read_logs(logs, all_sites([it.day for it in plans]), choices)
    record = track_record(log, plans)
    days = [it for it in record.days if date in (None, str(it.date))]
    if not days:
        raise planner.InputError(
            f"The log runs from {log.dates[0]} to {log.dates[-1]}, and shows no plan driven"
            f"{f' on {date}' * bool(date)}: no day has such a date, and the trucks drove other routes than "
            "the plan's. Give the day, the plan and the log of one date."
        )
    if output:
        write_atomically(output, study_csv(words.differences_frame(days)))
    if len(days) == 1:
        _tell_of_day(days[0])
    else:
        say(" ".join([words.record_headline(record), *words.record_remarks(record)]) + "\n")
        say("\n".join(line.rstrip() for line in aligned(words.record_table(record), texts=5)))
    shifts = [shift for it in days for shift in it.shifts]
    for table in (words.causes_table(shifts, unit) for unit in ("min", "kWh")):
        if len(table) > 1:
            say("\n" + "\n".join(aligned(table)))
    say("\n" + "\n".join([words.NOT_SEEN, *log.notes, *[f"Wrote {output}."] * bool(output)]))


def _plans(day_path: Path, plan_path: Path) -> Iterator["PlannedDay"]:
    from planner.evaluate import check
    from planner.learning.review.record import PlannedDay
    from planner.model.plan import plugs_of

    if day_path.is_dir() != plan_path.is_dir():
        raise planner.InputError(
            f"Of {day_path} and {plan_path}, one is a folder. Give two files or two folders."
        )
    pairs = [(day_path, plan_path)]
    if plan_path.is_dir():
        pairs = [(day_path / file.name, file) for file in sorted(plan_path.glob("*.json"))]
    if not pairs:
        raise planner.InputError(f"{plan_path} holds no .json file. Give the folder of the plans.")
    for day_file, plan_file in pairs:
        day, plan = planner.read_day(day_file), planner.read_plan(plan_file)
        report = check(day.with_plugs(plugs_of(plan)), plan)
        if plan.is_under_way:
            raise planner.InputError(
                f"{plan_file} was replanned under way, so it knew part of its day. Give the plan from before."
            )
        if report.violations:
            raise planner.InputError(
                f"{plan_file} does not hold on {day_file}: {report.violations[0]} "
                "Name the day that it was made for."
            )
        yield PlannedDay(plan_file.name, day, plan, report)


def _tell_of_day(day: "DayReview") -> None:
    from planner.learning.review import words

    say("\n".join([words.day_headline(day), *(f"  - {finding}." for finding in words.findings(day))]) + "\n")
    say("\n".join(line.rstrip() for line in aligned(words.trucks_table(day), texts=5)))
