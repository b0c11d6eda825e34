"""The ranking of one run's sources of uncertainty, and their sampling, as tables."""

from typing import TYPE_CHECKING

from runnerload.campaign.budget_summary import exponents_with
from runnerload.campaign.source_ranking import Ranking
from runnerload.factors.ratio_rows import ratios
from runnerload.report.chapters.uncertainty_chapter import budget_table, factor_sentence
from runnerload.report.means.page import Block
from runnerload.report.means.table import Cell, Column, Table, kilonewton, percent
from runnerload.report.ratios_report import ratio_table
from uncertainty import Sampling

if TYPE_CHECKING:
    pass


def ranking_blocks(result: Ranking) -> list[Block]:
    budget = result.budget
    table = ratios(budget.cov or 0.0, exponents=exponents_with(result.exponent))
    blocks: list[Block] = [budget_table(result.run, budget, result.exponent), ratio_table(table)]
    blocks += [factor_sentence(budget)]
    if result.sampling and result.linearity:
        blocks += [_sampling_table(result.sampling), _sampled_ratios(result)]
        blocks += [*_sobol_table(result.sampling), result.linearity.reason]
    return blocks


def _sampling_table(samples: Sampling) -> Table:
    rows: list[list[Cell]] = [["Mean", samples.mean, samples.mean_error]]
    rows += [["Standard uncertainty", samples.uncertainty, samples.uncertainty_error]]
    if samples.interval and samples.interval_error:
        ends = ("95 % interval, from", "95 % interval, to")
        rows += map(list, zip(ends, samples.interval, samples.interval_error, strict=True))
    return Table(
        "Sampled ELRF",
        [Column("Figure"), kilonewton("Value"), kilonewton("Sampling error")],
        rows,
        f"Cov {100 * (samples.cov or 0):.1f} % ± {100 * (samples.cov_error or 0):.1f}. "
        f"{samples.samples} samples with seed {samples.seed}, of which {samples.failed} failed.",
    )


def _sampled_ratios(result: Ranking) -> Table:
    damage = Column(f"Damage ratio, m={result.exponent:g}", format=".2f")
    return Table(
        "Sampled ratios",
        [percent("Probability of exceedance", ".4g"), Column("Load ratio", format=".2f"), damage],
        result.sampled_ratios(),
        "A ratio needs ten samples beyond it.",
    )


def _sobol_table(samples: Sampling) -> list[Table]:
    names = ("First order", "from", "to", "Total", "from", "to")
    rows: list[list[Cell]] = [
        [i.name, i.first_order, *i.first_order_interval, i.total, *i.total_interval]
        for i in samples.indexes
    ]
    columns = [Column("Source"), *(Column(name, format=".3f") for name in names)]
    return [Table("Sobol' indexes", columns, rows, "With 95 % intervals.")] if rows else []
