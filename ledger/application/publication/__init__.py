"""`publish`, in two steps.

`batch` calculates and checks each index's unpublished days. It only reads, so it can run on
workers. `publishing` then records all the batches in one commit.
"""
