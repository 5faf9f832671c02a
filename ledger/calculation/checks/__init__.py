"""The checks before publishing. They report what looks wrong, and change no level.

`findings` runs them on a calculator at a close. It looks at prices and fixings itself, and asks
`weights` about the members' opening weights and `notice` about late announcements.
"""
