"""The security master: who a security is on a day, whatever index holds it.

Start at `master`, which takes all questions. `ex_date` puts one day's actions in order, and
`company` follows one company back through its ids and works out its share count.
"""
