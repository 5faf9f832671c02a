"""The real PgBouncer in front of a test's database, on a socket in a folder of its own."""

import os
import shutil
import subprocess
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path

from ledger.store.sql.url import parse
from tests.support.missing import missing

# Statements go to the two sessions in turn, so that nothing can rely on a session's state.
SETTINGS = """
[databases]
pooled = host={host} port={port} dbname={dbname} user={user}
[pgbouncer]
unix_socket_dir = {folder}
listen_port = 6432
auth_type = any
pool_mode = transaction
default_pool_size = 2
server_round_robin = 1
"""


@contextmanager
def pooled(url):
    program = shutil.which("pgbouncer") or shutil.which("pgbouncer", path="/usr/sbin")
    if not program:
        missing("this test needs pgbouncer")
    server = {"port": 5432, **parse(url).parameters}
    # It refuses to run as root, and must be let into the server's folder.
    user = None if os.geteuid() else os.stat(server["host"]).st_uid
    with tempfile.TemporaryDirectory(prefix="ledger-pool-") as folder:
        os.chown(folder, user or -1, -1)
        settings = Path(folder, "pgbouncer.ini")
        settings.write_text(SETTINGS.format(folder=folder, **server))
        with subprocess.Popen([program, settings], user=user) as process:
            try:
                while not Path(folder, ".s.PGSQL.6432").exists():
                    assert process.poll() is None, "pgbouncer did not start"
                    time.sleep(0.005)
                yield f"postgresql://{server['user']}@/pooled?host={folder}&port=6432"
            finally:
                process.kill()
