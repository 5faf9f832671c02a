from ledger.store.proof.ssh import new_key
from tests.calculation.tiny import table


class Office:
    """The tiny index in a ledger that requires signatures. Keys are made as they are asked for."""

    def __init__(self, tiny):
        self.tiny, self.desk = tiny, tiny.desk

    def key(self, name, suffix=""):
        path = self.desk.folder / f"{name}.key"
        if not path.exists():
            private, public = new_key()
            path.write_bytes(private)
            path.with_suffix(".key.pub").write_bytes(public)
        return f"{path}{suffix}"

    def run(self, name, *words):
        return self.desk.run("--identity", self.key(name), *words, by=name)

    def refused(self, name, *words):
        return self.desk.refused("--identity", self.key(name), *words, by=name)

    def require(self):
        admins = (f"--admin={name}={self.key(name, '.pub')}" for name in ("admin-1", "admin-2"))
        self.desk.run("require-signatures", *admins)

    @property
    def last_id(self):
        return self.desk.rows("corrections")[-1]["id"]

    def change(self, *words):
        self.run("admin-1", *words)
        self.run("admin-2", "approve", self.last_id)

    def enrol(self, name, *roles):
        key = self.key(name, ".pub")
        self.change("enrol", name, "--public-key", key, *(f"--role={role}" for role in roles))

    def correct(self, rows):
        file = self.desk.file(table("date,security,close", rows))
        self.run("operations", "correct", "prices", file, "--reason", "reissued")
        return self.last_id
