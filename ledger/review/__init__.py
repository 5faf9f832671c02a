"""A review chooses an index's members and their weights, and records why.

These are its steps, in order, and where each one lives:

1. The rule book's day rules give the selection, weighting and adjustment days (`timing.schedule`).
2. On the selection day, every listed security that still exists is a candidate (`context`).
3. The screens narrow the candidates to the universe (`selection.screening`), and each company
   keeps one share class (`selection.share_classes`).
4. The universe is ranked, and the members are selected (`selection.selecting`). A review between
   the full ones keeps its members or replaces only some (`selection.replacing`).
5. The selection follows renames, mergers and removals up to the weighting day
   (`selection.catching_up`).
6. The members get weights (`weighting.weights`), which are capped (`weighting.caps`) and may be
   fixed as shares or cap factors (`weighting.holdings`).
7. The result is a `record.Review`, with a reason for every security, in or out.
8. The record becomes a rebalance plan, which the calculator carries out after the close of the
   adjustment day (`timing.implementation`).

`conduct.conduct` runs steps 2 to 7, so start reading there. The steps get their data from `fields`.

Reasons, notes and labels are stored with the review, so their wording is part of the record.
"""
