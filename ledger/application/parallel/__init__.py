"""Work on many indices, in this process or over Dask, with the same results.

A task is a function of a view and some index ids. It never writes, so it can run anywhere:

    verdicts = workers.run(task, view, ["AB", "CD"])
"""
