"""The files that a licensee takes each day.

`tables` gathers the six tables of one index and one published day. The compositions come from
`baskets`, and the coming actions and announcements from `news`. `files` writes each table as CSV,
and all of them as one `workbook`.
"""
