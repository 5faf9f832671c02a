"""Prints what `publish` has put out, or would."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import groupby

from ledger.application.publication.publishing import Publication, Published
from ledger.calculation.checks.findings import by_cause
from ledger.cli.output import count, first_few, say, tell, write
from projections.table import Table

_SHOWN_CAUSES = 8
"""Of each check, so that no check hides another."""


def show_published(published: Published, dry_run: bool) -> None:
    for publication in published.indices:
        if dry_run:
            _show_contents(publication)
        say(f"{publication.index}: {_summary(publication, dry_run)}")
        tell(*first_few(list(_review_notes(publication)), f"note: {publication.index} "))
        tell(*(f"warning: {publication.index} {line}" for line in _causes(publication, dry_run)))
    tell(*first_few(published.notes, "note: "))
    if published.open_proposals:
        ids = ", ".join(first_few([str(number) for number in published.open_proposals]))
        tell(f"warning: open corrections or decisions do not count until approved: {ids}")
    if dry_run:
        say("dry run: nothing was recorded")


def _show_contents(publication: Publication) -> None:
    if levels := [(publication.index, *level[:3]) for level in publication.levels]:
        write(Table(("index", "date", "variant", "level"), levels, 0))
    for review in publication.reviews:
        moves = {"joining": review.joiners, "leaving": review.leavers}
        say(
            f"{publication.index} {review.dates.label}: {count(len(review.selected), 'member')} "
            f"from {review.dates.adjustment_day}"
            + "".join(f"; {how} {', '.join(names)}" for how, names in moves.items() if names)
        )


def _summary(publication: Publication, dry_run: bool) -> str:
    if not publication.levels:
        return (
            f"no new level; published through {publication.through}"
            if publication.through
            else "no level yet"
        )
    days, day = {level.day for level in publication.levels}, publication.levels[-1].day
    last = ", ".join(
        f"{level.variant} {level.level:f}" for level in publication.levels if level.day == day
    )
    reviews = f" and {count(len(publication.reviews), 'review')}" if publication.reviews else ""
    verb = "would publish" if dry_run else "published"
    return f"{verb} {count(len(days), 'day')}{reviews} through {day}: {last}"


def _review_notes(publication: Publication) -> Iterator[str]:
    labels = defaultdict(list)
    for review in publication.reviews:
        for note in review.notes:
            labels[note].append(review.dates.label)
    for note, (first, *later) in labels.items():
        yield f"{first}{f' and {len(later):,} more' if later else ''}: {note}"


def _causes(publication: Publication, everything: bool) -> Iterator[str]:
    for check, causes in groupby(by_cause(publication.findings), lambda cause: cause.largest.check):
        lines = [cause.line for cause in causes]
        shown = lines if everything or len(lines) <= _SHOWN_CAUSES + 1 else lines[:_SHOWN_CAUSES]
        yield from shown
        if hidden := len(lines) - len(shown):
            remedy = f"`findings {publication.index} --grouped` lists them"
            yield f"has {hidden:,} more causes of '{check}' findings; {remedy}"
