"""The console's HTML pages.

A route makes a `Page`, runs its queries through it, and renders one of the `templates`. Long tables
are cut by `pagination`, and `cells` decides how each column looks.
"""
