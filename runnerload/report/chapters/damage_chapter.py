"""Damage at the hot spots, and life under the operating patterns, as sentences and tables."""

from collections.abc import Mapping

from runnerload.life.damage_results import DamageAssessment, HotSpot, PatternLife, RunDamage
from runnerload.life.matrix_classes import CLASSES
from runnerload.report.chapters.loads_chapter import damage_bars, or_unbounded
from runnerload.report.means.page import Block, Chapter, Heading
from runnerload.report.means.table import Cell, Column, Table, megapascal, percent
from runnerload.report.plots import damage_plots
from runnerload.report.plots.cycle_plots import matrix_plot, spectrum_plot

_DAMAGE = (Column("Damage", format=".3g"), Column("Relative damage"), Column("Equivalent hours"))


def damage_findings(result: DamageAssessment) -> list[str]:
    findings = []
    for name, spot in result.hot_spots.items():
        worst = max(spot.runs, key=lambda run: spot.sums[run].total)
        if (hours := spot.runs[worst].equivalent_hours) and worst != result.reference:
            findings.append(
                f"At '{name}', run '{worst}' does the most damage: as much as {hours:.3g} hours "
                f"of '{result.reference}'."
            )
        findings += [
            f"Under pattern '{key}', '{name}' lasts {_years(life.life_years)} on curve "
            f"'{spot.curve}'{_lower_life(life)}. {_largest_share(life)}"
            for key, life in spot.patterns.items()
            if spot.curve and life.life_years
        ]
    if not any(spot.curve for spot in result.hot_spots.values()):
        tables = [result.force_patterns, *(spot.patterns for spot in result.hot_spots.values())]
        patterns = next((table for table in tables if table), {})
        findings += [
            f"Pattern '{key}' does {life.damage_ratio:.3g} times the damage of "
            f"'{next(iter(patterns))}'. {_largest_share(life)}"
            for key, life in list(patterns.items())[1:]
            if life.damage_ratio
        ]
    return findings


def _years(years: float) -> str:
    return f"{float(f'{years:.3g}'):g} years" if years < 1e5 else "over 100000 years"


def _lower_life(life: PatternLife) -> str:
    lower = life.lives.get(0.1)
    return f", and with 10 % probability of a higher load, {_years(lower)}" if lower else ""


def _largest_share(life: PatternLife) -> str:
    name = max(life.shares, key=lambda key: life.shares[key])
    return f"The largest share of the damage, {100 * life.shares[name]:.0f} %, is '{name}'."


def damage_chapter(result: DamageAssessment) -> Chapter:
    blocks: list[Block] = []
    for name, spot in result.hot_spots.items():
        cycles = {run: history.cycles for run, history in spot.histories.items()}
        relative = {run: found.relative_damage for run, found in spot.runs.items()}
        blocks += [Heading(f"Hot spot {name}"), _runs_table(name, spot, result.reference)]
        blocks += [
            spectrum_plot(cycles, megapascal("Stress")),
            damage_plots.harmful_amplitudes(spot),
        ]
        blocks += [
            *damage_bars(relative, result.reference),
            damage_plots.frequencies(spot, result.case),
        ]
        blocks += [matrix_plot(cycles, megapascal("Stress")), *_curves_table(name, spot)]
        blocks += _pattern_blocks(name, spot.patterns)
    if result.force_patterns and all(spot.channel for spot in result.case.hot_spots.values()):
        blocks += [Heading("Patterns, from the runner force and the exponent alone")]
        blocks += _pattern_blocks("runner force", result.force_patterns)
    return Chapter("Damage and life", blocks)


def _cells(run: RunDamage) -> list[Cell]:
    return [run.damage, or_unbounded(run.relative_damage), or_unbounded(run.equivalent_hours)]


def _runs_table(name: str, spot: HotSpot, reference: str) -> Table:
    basis = (
        f"On curve '{spot.curve}'" if spot.curve else f"Without a curve, at m = {spot.exponent:g}"
    )
    return Table(
        f"Damage at {name}",
        [
            Column("Run"),
            Column("Duration", "s", format=".1f"),
            megapascal("Largest amplitude"),
            *_DAMAGE,
        ],
        [
            [
                key,
                history.duration,
                history.cycles.amplitudes.max(initial=0),
                *_cells(spot.runs[key]),
            ]
            for key, history in spot.histories.items()
        ],
        f"{basis}. Damage is the Miner sum. Equivalent hours are how long '{reference}' takes to "
        "do the damage of the whole run; relative damage compares them minute for minute.",
    )


def _curves_table(name: str, spot: HotSpot) -> list[Table]:
    rows: list[list[Cell]] = [
        [run, form.curve, "with" if form.endurance_limit else "without", *_cells(form.runs[run])]
        for run in spot.runs
        for form in spot.variants
    ]
    columns = [Column("Run"), Column("Curve"), Column("Endurance limit"), *_DAMAGE]
    note = "The choice of curve and limit can move the cost of a start a hundredfold."
    return [Table(f"Curves at {name}", columns, rows, note)] if len(spot.variants) > 1 else []


def _pattern_blocks(name: str, patterns: Mapping[str, PatternLife]) -> list[Block]:
    if not patterns:
        return []
    lives = list(patterns.values())
    conditions = list(dict.fromkeys(key for life in lives for key in life.shares))
    shares = Table(
        f"Shares at {name}",
        [Column("Condition"), *map(percent, patterns)],
        [[key, *(life.shares.get(key) for life in lives)] for key in conditions],
        "Of the yearly damage. The start-stop cycle is what a start and its stop close together.",
    )
    return [_life_table(name, patterns), shares, damage_plots.shares(patterns, conditions)]


def _life_table(name: str, patterns: Mapping[str, PatternLife]) -> Table:
    lives = list(patterns.values())
    rows: list[list[Cell]] = [
        ["Damage over the first pattern's", *(or_unbounded(life.damage_ratio) for life in lives)]
    ]
    note = "Without an S-N curve there is no life, but shares and ratios hold."
    if lives[0].yearly_damage is not None:
        rows += [["Damage a year", *(life.yearly_damage for life in lives)]]
        rows += [["Life [years]", *(or_unbounded(life.life_years) for life in lives)]]
        note = "Life is the time to a Miner sum of 1."
    if all(life.lives for life in lives):
        rows += [
            [
                f"Life not reached with {100 * p:.4g} % [years]",
                *(or_unbounded(life.lives[p]) for life in lives),
            ]
            for p in lives[0].lives
        ]
        note += (
            " The probabilities come from the load's budget alone, not from the curve's scatter."
        )
    return Table(f"Life at {name}", [Column("Pattern"), *map(Column, patterns)], rows, note)


def matrix_tables(result: DamageAssessment) -> list[Table]:
    """Rainflow matrices, a row for each class that holds cycles, for the workbook."""
    tables = []
    for name, spot in result.hot_spots.items():
        rows: list[list[Cell]] = []
        for run, history in spot.histories.items():
            matrix = history.cycles.matrix(amplitude_bins=CLASSES, mean_bins=CLASSES)
            amplitudes, means = matrix.amplitude_edges.tolist(), matrix.mean_edges.tolist()
            rows += [
                [run, *amplitudes[i : i + 2], *means[j : j + 2], float(matrix.counts[i, j])]
                for i, j in zip(*matrix.counts.nonzero(), strict=True)
            ]
        edges = [megapascal(f"{a} {b}") for a in ("Amplitude", "Mean") for b in ("from", "to")]
        tables.append(Table(f"Rainflow at {name}", [Column("Run"), *edges, Column("Cycles")], rows))
    return tables
