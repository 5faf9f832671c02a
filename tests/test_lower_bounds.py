"""What `scripts/check-versions` installs as the lowest versions."""

import runpy

from tests.test_packaging import PROJECT, ROOT, name_of


def test_every_library_has_a_lower_bound_that_ci_tries():
    pins = runpy.run_path(str(ROOT / "scripts" / "check-versions"))["lower_bounds"]()
    # pydantic asks for one version of its core.
    declared = {*map(name_of, PROJECT["dependencies"]), "psycopg", "dask"} - {"pydantic-core"}
    assert set(map(name_of, pins)) == declared
