"""Signatures against real OpenSSH, and time stamps against OpenSSL's authority on loopback."""

import json
import shutil
import subprocess
import tempfile
import threading
from base64 import b64encode
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from tests.support.desk import Desk
from tests.support.missing import missing


def call(line, folder, **options):
    if not shutil.which(line.split()[0]):
        missing(f"{line.split()[0]} is not installed")
    return subprocess.run(line, shell=True, cwd=folder, capture_output=True, **options)


def enrol_job(office, passphrase=""):
    call(
        f"ssh-keygen -q -t ed25519 -a 1 -N '{passphrase}' -f job.key",
        office.desk.folder,
        check=True,
    )
    office.enrol("job", "operator")


def test_openssh_checks_a_signature_without_us(office):
    enrol_job(office)
    office.run("job", "publish")
    folder = office.desk.folder / "signed"
    line = office.desk.run("signature", office.desk.rows("log")[-1]["commit"], "--out", folder).out
    assert call(line, folder).stdout.startswith(b'Good "indexledger" signature')
    (folder / "message").write_bytes((folder / "message").read_bytes() + b"\n")
    assert call(line, folder).returncode
    [fingerprint] = (
        row["fingerprint"] for row in office.desk.rows("people") if row["name"] == "job"
    )
    assert fingerprint in call("ssh-keygen -l -f job.key.pub", office.desk.folder, text=True).stdout


def test_key_with_a_passphrase_which_is_never_recorded(office, monkeypatch):
    enrol_job(office, "open sesame")
    office.run("job", "publish", "--dry-run")
    assert "set INDEXLEDGER_PASSPHRASE" in office.refused("job", "publish")
    monkeypatch.setenv("INDEXLEDGER_PASSPHRASE", "wrong")
    assert "does not open" in office.refused("job", "publish")
    monkeypatch.setenv("INDEXLEDGER_PASSPHRASE", "open sesame")
    office.run("job", "publish")
    office.desk.run("export", export := office.desk.folder / "all.jsonl")
    assert "sesame" not in export.read_text()


def test_key_that_only_the_agent_holds(office, monkeypatch):
    enrol_job(office)
    desk, words = office.desk, ("--identity", office.key("job", ".pub"), "publish")
    with tempfile.TemporaryDirectory() as short:
        socket = Path(short, "agent")
        monkeypatch.setenv("SSH_AUTH_SOCK", str(socket))
        with subprocess.Popen(["ssh-agent", "-D", "-a", socket], stdout=subprocess.PIPE) as agent:
            try:
                agent.stdout.readline()
                Path(office.key("job")).rename(desk.folder / "elsewhere")
                assert "add its private key with ssh-add" in desk.refused(*words, by="job")
                call("ssh-add elsewhere", desk.folder, check=True)
                desk.run(*words, by="job")
            finally:
                agent.terminate()
    assert desk.rows("log")[-1]["author_is"] == "signed"


_CONFIGURATION = """
[tsa]
default_tsa = invented
[invented]
serial = serial
signer_cert = tsa.pem
signer_key = tsa.key
signer_digest = sha256
default_policy = 1.2.3.4
digests = sha256
ess_cert_id_alg = sha256
"""


@pytest.fixture(scope="module")
def authority(tmp_path_factory):
    """Its address, and the folder with its certificates and one of a stranger's."""
    folder = tmp_path_factory.mktemp("authority")
    (folder / "tsa.cnf").write_text(_CONFIGURATION)
    (folder / "serial").write_text("01")
    new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes"
    stamping = (
        "-CA root.pem -CAkey root.key -addext extendedKeyUsage=critical,timeStamping "
        "-addext basicConstraints=CA:FALSE"
    )
    for name, terms in {"root": "", "stranger": "", "tsa": stamping}.items():
        call(
            f"{new} -subj /CN={name} -keyout {name}.key -out {name}.pem {terms}", folder, check=True
        )

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            (folder / "query").write_bytes(self.rfile.read(int(self.headers["Content-Length"])))
            (folder / "login").write_text(self.headers.get("Authorization", ""))
            reply = call("openssl ts -reply -config tsa.cnf -queryfile query", folder, check=True)
            self.send_response(200)
            self.end_headers()
            self.wfile.write(reply.stdout if self.path == "/" else b"a web page")

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", folder
        server.shutdown()


def checkpoint(desk, *options):
    if not (key := desk.folder / "signing.key").exists():
        desk.run("keygen", key)
    return desk.attempt("checkpoint", "--key", key, "--out", desk.folder / "today.json", *options)


def test_time_stamp_is_checked_against_the_certificate_that_the_auditor_trusts(desk, authority):
    (url, folder), file = authority, desk.folder / "today.json"
    assert checkpoint(desk, "--tsa", url).code == 0
    words = "verify", "--checkpoint", file, "--tsa-certificate"
    assert "proves that position 1 existed by" in desk.run(*words, folder / "root.pem").err
    said = desk.attempt(*words, folder / "stranger.pem").text
    assert ("no authority that those" in said, "damaged" in said) == (True, False)

    stamped = json.loads(file.read_text())
    (folder / "answer").write_bytes(bytes.fromhex(stamped["timestamp"]))
    (folder / "message").write_text(f"indexledger checkpoint 1\n1\n{stamped['root']}\n")
    call("openssl ts -verify -data message -in answer -CAfile root.pem", folder, check=True)

    desk.load("securities", "security,currency\nA,USD")
    file.unlink()
    checkpoint(desk)
    assert "has no time stamp" in desk.attempt(*words, folder / "root.pem").out
    file.write_text(json.dumps(json.loads(file.read_text()) | {"timestamp": stamped["timestamp"]}))
    assert "made for something else" in desk.attempt(*words, folder / "root.pem").out


def test_no_checkpoint_is_written_without_the_stamp_that_was_asked_for(desk, authority):
    assert "is no stamp of this checkpoint" in checkpoint(desk, "--tsa", authority[0] + "page").err
    for address in ("", "http://[x"):
        assert "by its http:// or https:// address" in checkpoint(desk, "--tsa", address).err
    assert not (desk.folder / "today.json").exists()


def test_user_and_password_in_the_address_go_to_the_authority(desk, authority):
    url, folder = authority
    assert checkpoint(desk, "--tsa", url.replace("//", "//me:a%40b@")).code == 0
    assert (folder / "login").read_text() == f"Basic {b64encode(b'me:a@b').decode()}"


def test_checkpoint_never_overwrites_one_that_proves_more(desk, authority):
    desk.load("securities", "security,currency\nA,USD")
    checkpoint(desk, "--tsa", authority[0])
    kept = (desk.folder / "today.json").read_text()
    assert "with a time stamp" in checkpoint(desk).out
    assert "covers more" in checkpoint(desk, "--known-at", 1).err
    desk.load("securities", "security,currency\nB,USD")
    assert "has a time stamp, so it is kept" in checkpoint(desk).err
    assert (desk.folder / "today.json").read_text() == kept
    assert checkpoint(desk, "--tsa", authority[0]).code == 0


def test_checkpoint_never_overwrites_one_that_it_contradicts(desk):
    desk.run("export", backup := desk.folder / "backup.jsonl")
    desk.load("securities", "security,currency\nA,USD")
    checkpoint(desk)
    kept, restored = (
        (desk.folder / "today.json").read_text(),
        Desk(desk.folder, desk.folder / "old"),
    )
    restored.run("restore", backup)
    assert "cut off or rolled back" in checkpoint(restored).err
    restored.load("securities", "security,currency\nB,USD")
    assert "is not the one that was signed" in checkpoint(restored).err
    assert (desk.folder / "today.json").read_text() == kept
