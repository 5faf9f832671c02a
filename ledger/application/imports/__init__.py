"""`import` and `correct`: a delivery is held against the record.

`importing` has the two use cases. `matching` finds the recorded fact that each row speaks of, and
`comparison` sorts the row as new, known or contradicting. `plausibility` refuses what is
impossible. `late_facts` holds back the new rows that would move a published level.
"""
