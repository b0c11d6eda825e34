"""The report of `damage`: findings and warnings first."""

from runnerload.life.damage_results import DamageAssessment
from runnerload.report.chapters.damage_chapter import damage_chapter, damage_findings
from runnerload.report.chapters.settings_chapter import settings_chapter
from runnerload.report.means.page import Chapter, Points, warnings_chapter


def damage_chapters(result: DamageAssessment) -> list[Chapter]:
    found = damage_findings(result)
    return [
        Chapter("Findings", [Points(found)] if found else []),
        warnings_chapter(result.warnings),
        damage_chapter(result),
        settings_chapter(result.case, result.inputs),
    ]
