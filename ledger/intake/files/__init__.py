"""From bytes to grids of text.

`source` loads a file and unpacks its archives. `formats` then tells the format by the content, and
calls `delimited`, `workbook`, `json_records`, `frames` or `headerless`. Each of those gives a
`Grid`, whose columns are `cells`. The libraries for large or binary files are loaded only on need.
"""
