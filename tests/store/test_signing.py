import pytest

from ledger.errors import BadInput, Damaged, NotAllowed
from ledger.store.proof import integrity
from ledger.store.proof.signing import (
    check_checkpoint,
    keygen,
    read_checkpoint,
    sign,
    write_checkpoint,
)
from tests.store.tally import count, drop_triggers, sql


@pytest.fixture
def key(tmp_path):
    keygen(tmp_path / "key")
    return tmp_path / "key"


def test_a_key_is_private_and_never_overwritten(key, tmp_path):
    before = key.read_bytes()
    assert key.stat().st_mode & 0o777 == 0o600
    with pytest.raises(NotAllowed, match="never overwritten"):
        keygen(key)
    assert key.read_bytes() == before
    key.unlink()
    with pytest.raises(NotAllowed, match=r"key\.pub exists"):
        keygen(key)
    assert not key.exists()


def test_a_longer_honest_log_passes(filled, key, tmp_path):
    path = tmp_path / "checkpoint.json"
    write_checkpoint(sign(filled.view(4), key), path, filled.view())
    write_checkpoint(sign(filled.view(), key), path, filled.view())
    count(filled, 1)
    checkpoint = read_checkpoint(path)
    assert (checkpoint.size, checkpoint.root) == (7, filled.view().commit(3).root.hex())
    assert check_checkpoint(filled.view(), checkpoint, f"{key}.pub") == []


def test_a_log_rolled_back_and_then_rewritten_is_sound_but_exposed(filled, key):
    checkpoint = sign(filled.view(), key)
    drop_triggers(filled)
    sql(filled, "DELETE FROM events WHERE position > 4", "DELETE FROM commits WHERE number = 3")
    assert "ends at position 4" in check_checkpoint(filled.view(), checkpoint)[0]
    count(filled, 1, 2, 3, 4)
    assert integrity.check(filled.view()) == []
    assert "rewritten" in check_checkpoint(filled.view(), checkpoint)[0]


def test_stored_roots_are_not_trusted(filled, key):
    checkpoint = sign(filled.view(), key)
    drop_triggers(filled)
    sql(filled, "UPDATE events SET stream = 'z' WHERE position = 3")
    assert "rewritten" in check_checkpoint(filled.view(), checkpoint)[0]
    with pytest.raises(Damaged, match="not signed"):
        sign(filled.view(), key)


def test_an_edited_checkpoint_or_another_signer_is_exposed(filled, key, tmp_path):
    view = filled.view()
    edited = sign(view, key).model_copy(update={"size": 4, "root": view.commit(2).root.hex()})
    assert "signature is false" in check_checkpoint(view, edited)[0]
    trusted = keygen(tmp_path / "trusted")
    assert "not signed with the key" in check_checkpoint(view, sign(view, key), trusted)[0]


def test_a_wrong_file_is_refused_by_name(store, key):
    checkpoint = sign(store.view(), key)
    with pytest.raises(BadInput, match=r"key\.pub is not an unencrypted Ed25519 private key"):
        sign(store.view(), f"{key}.pub")
    with pytest.raises(BadInput, match="key is not an Ed25519 public key"):
        check_checkpoint(store.view(), checkpoint, key)
    with pytest.raises(BadInput, match="key is not a checkpoint"):
        read_checkpoint(key)
    with pytest.raises(BadInput, match="No such file"):
        read_checkpoint(f"{key}.json")
    with pytest.raises(NotAllowed, match="key exists and is no indexledger checkpoint"):
        write_checkpoint(checkpoint, key, store.view())
