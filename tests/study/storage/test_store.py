import json
import sqlite3
from dataclasses import dataclass, field

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra import numpy as arrays

from omicsviewer.model.arrays import Floats
from omicsviewer.model.errors import InputError
from omicsviewer.model.feature import Verdict
from omicsviewer.study.storage import codec, database
from omicsviewer.study.storage.log import Edit
from omicsviewer.study.storage.store import Kind, Store, pack


@dataclass(frozen=True)
class Note:
    text: str
    verdict: Verdict = Verdict.UNREVIEWED
    bounds: dict[str, tuple[float, float]] = field(default_factory=dict)
    values: Floats | None = None


NOTE = Kind("note", Note)


def new_store(path):
    database.create(path)
    return Store(path)


@given(
    st.text(),
    arrays.arrays(st.sampled_from(["<f4", ">f8", "i1", "?"]), arrays.array_shapes(min_dims=0, min_side=0)),
)
def test_a_record_comes_back_as_it_went_in(text, values):
    back = codec.decode(Note, *codec.encode(Note(text, Verdict.ACCEPTED, {text: (1.5, 2.0)}, values)))
    assert (back.text, back.bounds) == (text, {text: (1.5, 2.0)})
    assert back.verdict is Verdict.ACCEPTED
    np.testing.assert_array_equal(back.values, values)


def test_an_array_of_objects_is_never_built():
    header = json.dumps({"text": "", "values": {"dtype": "O", "shape": [1], "offset": 0}})
    with pytest.raises(ValueError, match="object"):
        codec.decode(Note, header, bytes(8))


def test_random_edits_undos_and_reopenings_follow_a_plain_stack(tmp_path):
    rng = np.random.default_rng(0)
    store, states, place = new_store(tmp_path / "s"), [{}], 0
    for step in range(200):
        action = rng.choice(["edit", "edit", "undo", "undo", "redo", "reopen"])
        if action == "edit":
            key, note = "abc"[rng.integers(3)], Note(f"'; DROP TABLE records; -- {step}")
            store.write({(NOTE, key): note}, Edit("Note"))
            states, place = [*states[: place + 1], {**states[place], key: note}], place + 1
        elif action == "undo":
            assert (store.undo() is not None) == (place > 0)
            place = max(place - 1, 0)
        elif action == "redo":
            assert (store.redo() is not None) == (place < len(states) - 1)
            place = min(place + 1, len(states) - 1)
        else:
            store.sweep()
            store.close()
            store = Store(tmp_path / "s")
        assert store.all(NOTE) == states[place]
    store.close()


def test_staged_contents_stay_unseen_and_are_swept(tmp_path):
    store = new_store(tmp_path / "s")
    kept, _ = store.stage([pack(Note("kept")), pack(Note("dropped"))])
    assert store.all(NOTE) == {}
    store.write({(NOTE, "a"): kept})
    store.sweep()
    assert store.query(lambda c: c.execute("SELECT count(*) FROM contents").fetchone()) == (1,)
    assert store.require(NOTE, "a").text == "kept"
    store.close()


def test_a_full_disk_is_said_at_once_and_loses_nothing(tmp_path):
    store = new_store(tmp_path / "s")
    store.write({(NOTE, "a"): Note("first")}, Edit("Note"))
    store.query(lambda connection: connection.execute("PRAGMA max_page_count = 1").fetchall())
    with pytest.raises(database.SaveError, match="disk is full"):
        store.write({(NOTE, "a"): Note("x", values=np.random.default_rng(0).random(10**5))}, Edit("Note"))
    store.copy_to(tmp_path / "elsewhere")
    copy = Store(tmp_path / "elsewhere")
    assert store.all(NOTE) == copy.all(NOTE) == {"a": Note("first")}
    store.close()
    copy.close()


def test_the_second_to_open_a_study_can_only_read(tmp_path):
    first = new_store(tmp_path / "s")
    second = Store(tmp_path / "s")
    with pytest.raises(database.SaveError, match="another window"):
        second.write({(NOTE, "a"): Note("x")})
    first.close()
    second.close()
    third = Store(tmp_path / "s")
    assert third.read_only_reason == ""
    third.close()


def test_a_newer_format_is_refused_untouched(tmp_path):
    path = tmp_path / "s"
    database.create(path)
    connection = sqlite3.connect(path)
    connection.execute(f"PRAGMA user_version = {database.FORMAT_VERSION + 1}")
    connection.close()
    content = path.read_bytes()
    with pytest.raises(InputError, match="newer OmicsViewer"):
        Store(path)
    assert path.read_bytes() == content


@pytest.mark.parametrize("content", [b"", b"feature_id,a\n" * 100, b"SQLite format 3\0" + bytes(50)])
def test_a_foreign_file_is_named(tmp_path, content):
    (tmp_path / "odd.omicsviewer").write_bytes(content)
    with pytest.raises(InputError, match=r"odd\.omicsviewer.*not an OmicsViewer study"):
        Store(tmp_path / "odd.omicsviewer")
