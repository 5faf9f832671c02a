"""The value of any field for any security, as supplied or as derived."""
