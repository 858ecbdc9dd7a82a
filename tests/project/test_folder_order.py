"""Each folder includes only those that doc/code.md lists above it."""
import re
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def test_no_folder_includes_a_later_one() -> None:
    order = re.findall(r"^\| `(\w+)/`", (ROOT / "doc/code.md").read_text(), re.M)
    files = [*ROOT.glob("source/*/*.cc"), *ROOT.glob("include/adelm/*/*.h")]
    assert files
    assert [f"{file.parent.name}/{file.name} includes {used}/" for file in files
            for used in re.findall(r"#include <adelm/(\w+)/", file.read_text())
            if order.index(used) > order.index(file.parent.name)] == []
