"""Work on many indices, in this process or over Dask."""
