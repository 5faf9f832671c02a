"""From a grid to a table with our column names.

`finder` leads the way. It looks for the `header`, works out the `layout` by the kind's `schema`,
cuts off any further tables with `sections`, and has `assembly` build a long `Table` without titles
and footers. A reader then parses that table with the functions in `columns`. Where a column is
missing, `remedies` finds the headings that would do.
"""
