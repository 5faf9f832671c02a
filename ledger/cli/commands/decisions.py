"""Committee decisions: `decide` and `decisions`."""

from datetime import date
from decimal import Decimal
from typing import Annotated

import typer

from ledger.cli import options
from ledger.cli.app import app, open_ledger, open_view
from ledger.cli.output import answer
from ledger.cli.proposals import show_proposal
from ledger.facts.decision import TERMS, DecisionKind

Text = str | None
Figure = Decimal | None


@app.command()
def decide(
    context: typer.Context,
    index: options.Index,
    kind: Annotated[DecisionKind, typer.Argument(metavar="KIND")],
    reason: options.Reason,
    effective: Annotated[date | None, options.day_option(help="From the open of this day.")] = None,
    announced: Annotated[date | None, options.day_option(help="By default today.")] = None,
    until: Annotated[date | None, options.day_option(help="The last day.")] = None,
    security: Annotated[Text, typer.Option(help="The security concerned.")] = None,
    successor: Annotated[Text, typer.Option(help="The security that joins.")] = None,
    price: Annotated[Figure, options.number_option(help="In the security's currency.")] = None,
    weight: Annotated[Figure, options.number_option(help="The successor's.")] = None,
    by_size: Annotated[bool, typer.Option("--by-size", help="Weight by free float cap.")] = False,
    shares: Annotated[Figure, options.number_option(help="The successor's count.")] = None,
    free_float: Annotated[Figure, options.number_option(help="With --shares.")] = None,
    cap_factor: Annotated[Figure, options.number_option(help="With --shares.")] = None,
    offer_price: Annotated[Figure, options.number_option(help="The successor joins at it.")] = None,
    field: Annotated[Text, typer.Option(help="A reference field.")] = None,
    action: Annotated[Text, typer.Option(help="An action's id.")] = None,
    pair: Annotated[Text, typer.Option(help="Such as EUR/USD.")] = None,
    source: Annotated[Text, typer.Option(help="A source of fixings.")] = None,
    screen: Annotated[Text, typer.Option(help="A screen of the rule book.")] = None,
    key: Annotated[Text, typer.Option(help="Such as selection.count.")] = None,
    value: Annotated[Text, typer.Option(help="The key's new value, as in TOML.")] = None,
    shares_factor: Annotated[Figure, options.number_option(help="Multiplies the shares.")] = None,
    price_factor: Annotated[
        Figure, options.number_option(help="Multiplies the last price.")
    ] = None,
    review: Annotated[Text, typer.Option(help="The kind of review; the full one.")] = None,
    selection_day: Annotated[
        date | None, options.day_option(help="By default --announced.")
    ] = None,
    rulebook: Annotated[Text, typer.Option(metavar="FILE", help="The whole new text.")] = None,
    decision: Annotated[int | None, typer.Option(metavar="ID", help="The one to revoke.")] = None,
    with_proposal: options.With = None,
    dry_run: options.DryRun = False,
) -> None:
    """Propose a committee decision.

    \b
    KIND           its terms
    remove         --security [--price]
    successor      --successor [--security] [--price] [--offer-price]
                   [--weight | --by-size | --shares [--free-float] [--cap-factor]]
    price          --security --price [--until]
    disregard      --security [--field] | --action | --pair [--source]; [--until]
    exchange-rate  --source [--pair] [--until]
    waive          --screen [--security] [--until]
    set            --key --value
    keep-class     --security [--until]
    adjust         --security [--shares-factor] [--price-factor]
    rebalance      [--review] [--selection-day]
    postpone       --until
    amend          --rulebook
    terminate, disruption, resumption
    revoke         --decision
    """
    terms = {name: context.params[name] for name in TERMS} | {"by_size": by_size or None}
    proposal = open_ledger(context).decide(
        index,
        kind,
        reason=reason,
        effective=effective,
        announced=announced,
        with_proposal=with_proposal,
        dry_run=dry_run,
        **terms,
    )
    show_proposal(proposal, "decision", dry_run)


@app.command()
def decisions(
    context: typer.Context,
    index: Annotated[str | None, typer.Argument(help="By default all.")] = None,
    known_at: options.KnownAt = None,
    style: options.Format = "table",
) -> None:
    """List committee decisions."""
    from projections.restating import proposals

    answer(proposals.decisions(open_view(context, known_at), index), style)
