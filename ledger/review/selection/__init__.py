"""From all listed securities to the selected ones.

`selecting.select` leads a full review through `fixed_list`, `screening`, `share_classes` and
`ranking` or `shared_universe`, as far as the rule book asks for them. `replacing` does the reviews
in between. After either, `catching_up` follows the selection to the weighting day.

Two modules stand apart. `agreement` checks that two indices define their shared universe alike,
and `eligibility` applies the screens for the calculator between reviews.
"""
