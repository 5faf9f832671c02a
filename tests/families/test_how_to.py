import re
import shlex
from pathlib import Path

from tests.support.desk import Desk

PAGE = (Path(__file__).parents[2] / "docs" / "taking-over.md").read_text("utf-8")


def test_taking_over_prints_what_the_page_shows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    desk, printed, shown = Desk(tmp_path), [], 0
    for name, language, block in re.findall(r"(?:`(\S+)`:\n\n)?```(\w+)\n(.*?)```", PAGE, re.S):
        if name:
            Path(name).write_text(block)
        elif language == "sh":
            results = [desk.attempt(*shlex.split(line)[1:]) for line in block.splitlines()]
            printed = "".join(result.out for result in results).splitlines()
            assert not any(result.code for result in results) or printed[-1].endswith(",false")
        else:
            assert [line for line in block.splitlines() if line not in printed] == [], printed
            shown += 1
    assert shown == 3
    desk.run("verify")
