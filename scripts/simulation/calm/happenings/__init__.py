"""What can happen in a calm market. `calm.history` draws one of these functions at a time.

Each picks its companies, announces the action as a vendor would, moves the prices to their
theoretical ex-values, and notes an `Event` that says what it means to a holder.
"""
