"""What a review under the Benchmarks Regulation, (EU) 2016/1011, asks of one index.

`articles` says for each article what is on record, overdue or missing. `benchmark_statement` drafts
the statement of Article 27. Both only report on the records, and neither makes anyone compliant.
"""
