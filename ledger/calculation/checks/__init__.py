"""The checks before publishing. They report what looks wrong, and change no level.

`close.check_close` runs them on a calculator at a close. Each of the other modules looks at one
thing, and `findings` says what a finding is and which are the gravest. The checks use floats, since
they decide no digit.
"""
