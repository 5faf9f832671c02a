"""The places where a log can lie, other than a database."""
