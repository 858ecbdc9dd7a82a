"""Write report.html, which shows a run of adelm at a glance and needs no other file."""
from __future__ import annotations

import argparse
import os
import sys
from pathlib import Path


def write_report(directory: Path) -> Path:
    # Imported here, so that a missing library is reported like any other fault.
    from page import render
    from results import read_results

    text = render(read_results(directory))
    report = directory / "report.html"
    draft = directory / f".report.{os.getpid()}.part"
    try:
        draft.write_text(text, encoding="utf-8", errors="replace")
        draft.replace(report)
    finally:
        draft.unlink(missing_ok=True)
    return report


def main() -> int:
    parser = argparse.ArgumentParser(prog="adelm-report", description=__doc__)
    parser.add_argument("directory", type=Path, metavar="OUTPUT_DIRECTORY",
                        help="of a run that is finished, still going, or has failed")
    directory = parser.parse_args().directory
    if not any(os.path.isfile(directory / name) for name in ("summary.json", "statistics.csv")):
        print(f"Error: '{directory}' is not the output directory of a run: it has neither "
              "summary.json nor statistics.csv.", file=sys.stderr)
        return 2
    try:
        print(f"Wrote {write_report(directory)}")
    except ModuleNotFoundError as error:
        print(f"Error: {sys.executable} lacks {error.name}. Install it, or run adelm-report with a "
              "Python that has it.", file=sys.stderr)
        return 1
    except OSError as error:
        print(f"Error: cannot write the report in '{directory}': {error.strerror}.",
              file=sys.stderr)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
