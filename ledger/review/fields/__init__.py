"""A field is a named value of a security on a day, such as `country` or `adv_3m_usd`.

Screens, ranks and weights ask `field_values.FieldValues` for them. A value that was imported as
reference data comes first. Otherwise `liquidity` and `dividends` derive it from the company's
`history`. `conditions` tests a value against a rule book's limits.
"""
