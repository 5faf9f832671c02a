"""When reviews are held, and on which closes they are implemented.

`schedule` finds the `dates` of each review before it is conducted. `implementation` turns the
completed review into a rebalance plan, whose days follow the calendars as they are known now.
"""
