"""The read-only console: HTML `pages` and a JSON `api` over the projections.

Every request passes the `guard` first. A route checks its `parameters`, and runs its queries
through the `query_cache` at the position that `known_at` names. `refusals` turns an error into a
page or a JSON answer. `create_app` puts these parts together.
"""

from projections.web.app import create_app

__all__ = ["create_app"]
