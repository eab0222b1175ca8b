"""`voltplan study`: its commands, and what each does around its study: files, Ctrl-C and the table."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option, Typer

import planner
from planner.cli import options
from planner.cli.options import flags, solve_flags
from planner.cli.progress import CtrlC, loading, study_display
from planner.cli.terminal import Status, aligned, check_output, say, warn
from planner.runtime.ctrl_c import on_ctrl_c

if TYPE_CHECKING:
    import pandas as pd

    from planner.model import Day, Plan
    from planner.studies.runner import Runner
    from planner.studies.study import Conclusion, Study

_MOST_ROWS = 40

DayFiles = Annotated[list[Path], Argument(metavar="DAY...", help="One or more days.")]
Seeds = Annotated[int, Option(metavar="N", help="Searches for each row, to show how much is chance.")]
Plans = Annotated[Path | None, Option(metavar="FOLDER", help="Also write each row's plan and day there.")]
Samples = Annotated[int, Option(metavar="N", help="Base samples: a power of two.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster.")]
Workers = Annotated[int | None, Option(metavar="N", help="Processes here. Default: one per core.")]
Fresh = Annotated[bool, Option("--fresh", help="Take no stored results.")]

study = Typer(no_args_is_help=True, help="Sweep settings, compare plans, and see what matters.")


@dataclass
class StudyCommand:
    """It remembers the files that it reads, so that none is overwritten."""

    output: Path | None
    scheduler: str | None
    workers: int | None
    fresh: bool
    _sources: list[Path | str] = field(default_factory=list)

    def __post_init__(self) -> None:
        with loading():
            import_module("planner.studies")

    def read_day(self, file: Path) -> "Day":
        self._sources.append(file)
        return planner.read_day(file)

    def read_days(self, files: Sequence[Path]) -> dict[str, "Day"]:
        stems_differ = len({file.stem for file in files}) == len(files)
        return {file.stem if stems_differ else str(file): self.read_day(file) for file in files}

    def read_plan(self, file: Path) -> "Plan":
        self._sources.append(file)
        return planner.read_plan(file)

    def run(
        self,
        design: Callable[[dict[str, Any]], "Study"],
        chosen: Mapping[str, Any] | None = None,
        plans: Path | None = None,
    ) -> None:
        from planner.io import write_atomically
        from planner.reports.exports.csv_file import study_csv
        from planner.reports.words.studies import noise_words

        with options.faults_by_flag():
            study = design(options.parsed_flags(_as_given, **(chosen or {})))
        if self.output and self.output.suffix.lower() != ".csv":
            raise planner.InputError(
                f"A study is written as CSV, and {self.output} is not. Give -o a name in .csv."
            )
        check_output(self.output, *self._sources)
        if plans:
            _require_empty_folder(plans)
        conclusion = self._concluded(study)
        if self.output:
            write_atomically(self.output, study_csv(conclusion.table))
        if plans:
            _write_plans(conclusion, plans)
        self.show(conclusion.table)
        if "cost_spread" in conclusion.table:
            currency = next(made[0].currency for made in conclusion.plans if made)
            say(f"\n{noise_words(conclusion.table, currency)}")
        say("\n".join(["", *conclusion.notes, *(f"Wrote {path}." for path in (self.output, plans) if path)]))

    def show(self, table: "pd.DataFrame") -> None:
        from planner.reports.tables.studies import readable

        shown = readable(table.head(_MOST_ROWS))
        remarks = shown.pop("Note") if "Note" in shown else []
        say("\n".join(aligned([list(shown.columns), *shown.to_numpy().tolist()])))
        if len(table) > _MOST_ROWS:
            say(f"... and {len(table) - _MOST_ROWS:,} more; -o writes them all.")
        for row, remark in enumerate(remarks, start=1):
            if remark:
                say(f"Row {row}: {remark}")

    def _concluded(self, study: "Study") -> "Conclusion":
        with self.runner() as runner:
            if (forecast := runner.forecast(study)).stored == forecast.total:
                warn("These results are stored from an earlier run. --fresh works them out again.")
            return runner.run(study)

    @contextmanager
    def runner(self) -> Iterator["Runner"]:
        """One that shows its progress, and stops at Ctrl-C."""
        from planner.studies import Runner, StudyStopped

        ctrl_c = CtrlC(raises=False)
        with study_display() as show, on_ctrl_c(ctrl_c.press):
            try:
                yield Runner(
                    scheduler=self.scheduler,
                    workers=self.workers,
                    fresh=self.fresh,
                    on_progress=show,
                    should_stop=lambda: ctrl_c.pressed,
                )
            except StudyStopped as stop:
                warn(str(stop))
                raise Exit(Status.INTERRUPTED) from None


def study_flags(
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="OUT.csv", help="Write the table.")
    ] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
    fresh: Fresh = False,
) -> StudyCommand:
    return StudyCommand(output, scheduler, workers, fresh)


def _as_given(chosen: Any) -> dict[str, Any]:  # noqa: ANN401
    """The study completes the settings, and only then can they be judged."""
    return chosen


def _require_empty_folder(folder: Path) -> None:
    from planner.model.wording import counted

    try:
        folder.mkdir(parents=True, exist_ok=True)
        files = len(list(folder.iterdir()))
    except OSError as error:
        raise planner.InputError(
            f"--plans {folder} cannot be made: {error.strerror}. Name another folder."
        ) from None
    if files:
        raise planner.InputError(
            f"--plans {folder} holds {counted(files, 'file')} already. Name a new or empty folder."
        )


def _write_plans(conclusion: "Conclusion", folder: Path) -> None:
    for row, made in enumerate(conclusion.plans, start=1):
        if made:
            planner.write_day(made[0], folder / f"{row}.day.json")
            planner.write_plan(made[1], folder / f"{row}.plan.json")


@study.command()
@flags("chosen", solve_flags)
@flags("command", study_flags)
def sweep(
    day_file: options.DayFile,
    command: StudyCommand,
    chosen: dict[str, Any],
    vary: Annotated[
        list[str] | None, Option(metavar="NAME=A,B,...", help="Such as odds=0.8,0.95 or battery=x1,x1.5.")
    ] = None,
    seeds: Seeds = 2,
    plans: Plans = None,
) -> None:
    """Plan a day for every combination of some values.

    Vary odds or any other option of solve, budget.KIND, or battery, power, truck_power, plugs, fleet, price,
    fuel_price, max_trips, consumption, service, travel, temperature, together, or a field such as
    vehicles.min_soc. NAME[ID] changes one truck or charger only, and charger[ID]=off,on shows what one is
    worth. The time limit, 2 to 10 s by default, is for each combination.
    """
    from planner.studies.combinations import read_variations
    from planner.studies.sweeps import sweep_study

    day, varied = command.read_day(day_file), read_variations(vary or [])
    if "scenario_file" in (names := {name.replace("-", "_"): name for name in varied}):
        files = varied[names["scenario_file"]]
        files[:] = [options.whole_path(Path(str(file))) for file in files]
    command.run(lambda settings: sweep_study(day, varied, settings, seeds), chosen, plans)


@study.command()
@flags("chosen", solve_flags)
@flags("command", study_flags)
def policies(
    day_file: options.DayFile,
    command: StudyCommand,
    chosen: dict[str, Any],
    seeds: Seeds = 2,
    plans: Plans = None,
) -> None:
    """Plan a day under each of the three charging policies.

    Odds apply to all three, sets to planned and depot-only, levels and scenarios to threshold. The time
    limit, 2 to 10 s by default, is for each policy.
    """
    from planner.studies.sweeps import policies_study

    day = command.read_day(day_file)
    command.run(lambda settings: policies_study(day, settings, seeds), chosen, plans)


@study.command()
@flags("command", study_flags)
def compare(
    day_file: options.DayFile,
    plan_files: Annotated[list[Path], Argument(metavar="PLAN...", help="Two or more plans.")],
    command: StudyCommand,
    last_day: Annotated[
        Path | None, Option(metavar="DAY", help="The last plan's day, if it is another.")
    ] = None,
) -> None:
    """Put plans side by side, simulated on the same kind of days."""
    from planner.studies.sweeps import comparison_study

    if len(set(plan_files)) < len(plan_files):
        raise planner.InputError("A plan is named twice. Name each once; copy it to compare it on two days.")
    days = [command.read_day(day_file)] * len(plan_files)
    if last_day:
        days[-1] = command.read_day(last_day)
    plans = {str(file): (day, command.read_plan(file)) for file, day in zip(plan_files, days, strict=True)}
    command.run(lambda _: comparison_study(plans))


@study.command()
@flags("chosen", solve_flags)
@flags("command", study_flags)
def information(day_files: DayFiles, command: StudyCommand, chosen: dict[str, Any]) -> None:
    """What knowing the consumption is worth under the threshold policy: RP, WS, EVPI, EVP, EEV and VSS.

    By default on 20 scenarios, with 2 s for each search.
    """
    from planner.reports.words.studies import PUBLISHED_WORDS
    from planner.studies.scenario_studies import PUBLISHED, information_study

    days = command.read_days(day_files)
    command.run(lambda settings: information_study(days, settings), chosen)
    say(f"\n{PUBLISHED_WORDS}")
    command.show(PUBLISHED)


@study.command()
@flags("chosen", solve_flags)
@flags("command", study_flags)
def stability(
    day_file: options.DayFile,
    command: StudyCommand,
    chosen: dict[str, Any],
    counts: Annotated[str, Option(metavar="N,N,...", help="Numbers of scenarios.")] = "5,10,20,50,100",
    draws: Annotated[int, Option(metavar="N", help="Draws of each number.")] = 5,
) -> None:
    """How many scenarios it takes before the cost no longer depends on the draw.

    By default with 2 s for each search.
    """
    from planner.studies.combinations import read_values
    from planner.studies.scenario_studies import stability_study

    day = command.read_day(day_file)
    command.run(lambda settings: stability_study(day, settings, read_values(counts), draws), chosen)


@study.command()
@flags("command", study_flags)
def sobol_plan(
    day_file: options.DayFile,
    plan_file: Annotated[Path, Argument(metavar="PLAN", help="A plan for that day.")],
    command: StudyCommand,
    samples: Samples = 512,
) -> None:
    """Each customer's and leg's share in the variance of a plan's cost."""
    from planner.studies.sobol import stops_study

    day, plan = command.read_day(day_file), command.read_plan(plan_file)
    command.run(lambda _: stops_study(day, plan, samples))


@study.command()
@flags("chosen", solve_flags)
@flags("command", study_flags)
def sobol_days(
    day_files: DayFiles,
    command: StudyCommand,
    chosen: dict[str, Any],
    samples: Samples = 32,
    ranges: Annotated[
        list[str] | None, Option("--range", metavar="NAME=LOW,HIGH", help="Such as battery=0.9,1.1.")
    ] = None,
) -> None:
    """How much service, travel, charging_time, consumption and battery move the cost of some days.

    Each day is planned seven times a sample, by default for 1 s to odds and otherwise for 0.3 s.
    """
    from planner.studies.combinations import read_variations
    from planner.studies.sobol import multipliers_study

    days, spans = command.read_days(day_files), read_variations(ranges or [])
    command.run(lambda settings: multipliers_study(days, settings, samples, spans), chosen)
