"""What the log says at a position, with corrections applied and nothing calculated.

The current fact under a key is the last one recorded. `facts` and `closes` read the market's facts,
and `feed` hands them to the calculator. `indices`, `proposals` and `official` read the indices'
own streams.
"""
