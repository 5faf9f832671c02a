"""Prices and exchange rates as one index takes them.

The market is the same for all, but each index has its own rounding, sources of fixings and
committee. `pricing` is the way in. It converts with `currencies`, values the `terms` of actions as
price `adjustments`, and sees the market through the committee's `judgement`.
"""
