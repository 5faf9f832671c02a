"""The demo: an invented market, and a tour of the ordinary commands on it.

`indexledger demo DIR` calls `tour.give`. That writes the market of `market.toml` into DIR as CSV
files, with a copy of each shipped rule book, and then runs the commands of `tour.toml` there.

Nobody should take the result for a real index. So the id and name of each index say "invented",
which carries the word into reports and daily files, and the ledger's first commit has an author
by which the console knows it.
"""
