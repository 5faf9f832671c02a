"""The random steps, and how often each is drawn. Any change here gives old seeds another course."""

from collections.abc import Callable

from scripts.simulation.checks import invariants
from scripts.simulation.desk import remedies
from scripts.simulation.desk.desk import Desk
from scripts.simulation.steps import checking, corrections, daily, family, governance, upkeep

Step = Callable[[Desk], None]

WEIGHTS: dict[Step, float] = {
    daily.publish_some: 1,
    checking.crosscheck_the_truth: 0.7,
    corrections.late_or_right_fact: 4,
    corrections.garbled_fact: 3,
    corrections.baseless_fact: 6,
    corrections.withdrawn_fact: 1,
    corrections.rival_values: 1,
    corrections.future_close: 0.3,
    corrections.undo_a_file: 1.5,
    family.change_a_fact: 2,
    governance.resolve_an_open_proposal: 2,
    governance.decide: 6,
    governance.revoke: 1,
    governance.correct_a_rule_book: 1.5,
    governance.restate: 0.7,
    governance.retire_a_stray_index: 0.5,
    remedies.put_right: 0.7,
    upkeep.drop_the_cache: 1.5,
    upkeep.move_the_ledger: 0.5,
    upkeep.note_some_answers: 2.5,
    invariants.judge_passes: 0.3,
    invariants.pack_passes: 0.4,
}
