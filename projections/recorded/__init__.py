"""What is on record, listed as it was recorded: facts, governance records and the log itself.

These queries only read events. None of them runs the calculator.
"""
