"""Equivalent loads, load spectra and relative damage of all runs together."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from runnerload.campaign.analysis import Analysis
from runnerload.campaign.run_budget import repeat_cov, repeats
from runnerload.campaign.run_loads import UNITS
from runnerload.report.means.page import Block, Chapter
from runnerload.report.means.plot import BLUE, GREY, Plot
from runnerload.report.means.table import Cell, Column, Table, kilonewton, percent
from runnerload.report.plots.cycle_plots import spectrum_plot

if TYPE_CHECKING:
    from matplotlib.figure import Figure

UNBOUNDED = "unbounded"


def or_unbounded(value: float | None) -> Cell:
    return UNBOUNDED if value is None else value


def _words(load: str) -> str:
    return load.replace("_", " ").capitalize()


def elrf_table(result: Analysis) -> Table:
    settings = result.case.analysis
    return Table(
        "Runner force",
        [
            Column("Run"),
            Column("Duration", "s", format=".1f"),
            kilonewton("ELRF"),
            kilonewton("Along x'"),
            kilonewton("Along y'"),
            percent("Uncertainty"),
            Column("Relative damage"),
        ],
        [
            [
                *(name, run.duration, run.elrf, run.elrf_x, run.elrf_y),
                *(run.budget.cov if run.budget else None, or_unbounded(run.relative_damage)),
            ]
            for name, run in result.runs.items()
        ],
        f"{result.method.capitalize()} method. The ELRF is the amplitude of which "
        f"{settings.equivalent_cycles:g} cycles do the run's damage at m = {result.exponent:g}, "
        "in the worst direction; its uncertainty is one standard deviation. Relative damage is "
        f"minutes of '{result.reference}' for each minute of the run.",
    )


def loads_chapter(result: Analysis) -> Chapter:
    names = [name for name in UNITS if any(name in run.counted for run in result.runs.values())]
    spectra = [
        spectrum_plot(
            {k: run.counted[name].cycles for k, run in result.runs.items() if name in run.counted},
            Column(_words(name), f"k{UNITS[name]}", 1e3),
        )
        for name in names
    ]
    damages = {name: run.relative_damage for name, run in result.runs.items()}
    blocks: list[Block] = [spectra[0], *damage_bars(damages, result.reference)]
    blocks += [*_methods_table(result), *_scatter_table(result), _equivalents(result, names)]
    return Chapter("Loads and relative damage", [*blocks, *spectra[1:]])


def damage_bars(damages: Mapping[str, float | None], reference: str) -> list[Plot]:
    shown = {name: value for name, value in damages.items() if value}

    def draw(figure: "Figure") -> None:
        axes, values = figure.subplots(), list(shown.values())
        bars = axes.barh(range(len(shown)), values, color=BLUE, log=True, height=0.6)
        axes.bar_label(bars, [f"{v:.0f}" if v >= 100 else f"{v:.3g}" for v in values], padding=3)
        axes.axvline(1, color=GREY, linewidth=0.8)
        axes.set_yticks(range(len(shown)), list(shown))
        axes.set(xlabel="Relative damage [-]", xlim=(min(values) / 5, max(values) * 12))
        axes.invert_yaxis()
        axes.grid(False, axis="y")

    caption = f"Damage per minute, against that of '{reference}'. The axis is logarithmic."
    return [Plot(caption, draw, (4.8, max(3.4, 0.25 * len(shown))))] if shown else []


def _methods_table(result: Analysis) -> list[Table]:
    rows: list[list[Cell]] = []
    for name, run in result.runs.items():
        if len(run.elrf_by_method) == 2 and run.elrf_by_method["dynamic"]:
            new, old = run.elrf_by_method["dynamic"], run.elrf_by_method["quasi-static"]
            rows.append([name, new, old, old / new - 1, (old / new) ** result.exponent])
    columns = [kilonewton("Dynamic ELRF"), kilonewton("Quasi-static ELRF")]
    columns += [percent("Difference", "+.1f"), Column("Damage ratio", format=".2f")]
    note = (
        "The quasi-static method is the published one. It leaves out the film's damping, its loss "
        "of stiffness at low speed, and inertia. Difference and ratio are its own over the dynamic."
    )
    return [Table("The two methods", [Column("Run"), *columns], rows, note)] if rows else []


def _scatter_table(result: Analysis) -> list[Table]:
    elrfs = {name: run.elrf for name, run in result.runs.items()}
    groups = {run.condition: repeats(result.case, elrfs, name) for name, run in result.runs.items()}
    rows: list[list[Cell]] = [
        [condition, len(group), sum(group) / len(group), repeat_cov(group)]
        for condition, group in groups.items()
        if len(group) > 1
    ]
    columns = [Column("Condition"), Column("Runs"), kilonewton("Mean ELRF"), percent("Scatter")]
    counted = "is" if result.case.uncertainty.repeat_scatter else "is not"
    note = f"One standard deviation of a single run. It {counted} part of the budgets."
    return [Table("Repeated runs", columns, rows, note)] if rows else []


def _equivalents(result: Analysis, names: list[str]) -> Table:
    note = "Amplitudes, counted like the ELRF; each lateral load in its own worst direction."
    if result.machine.magnetic_stiffness or result.machine.thrust_bearing:
        note += " The generator's loads are what remains beside the springs that the case states."
    return Table(
        "Equivalent loads",
        [Column("Run"), *(Column(_words(name), f"k{UNITS[name]}", 1e3, ".2f") for name in names)],
        [
            [key, *(run.counted[n].amplitude if n in run.counted else None for n in names)]
            for key, run in result.runs.items()
        ],
        note,
    )


def spectra_table(result: Analysis) -> Table:
    """The runner force's spectra in 32 steps, for the workbook."""
    rows: list[list[Cell]] = []
    for name, run in result.runs.items():
        cycles = run.counted["runner_force"].cycles
        for level in np.linspace(cycles.amplitudes.max(initial=0.0), 0, 33)[:-1].tolist():
            rows.append([name, level, float(cycles.counts[cycles.amplitudes >= level].sum())])
    columns = [Column("Run"), kilonewton("Amplitude"), Column("Cycles at or above")]
    return Table("Load spectra", columns, rows, "Of the runner force, in the ELRF's direction.")
