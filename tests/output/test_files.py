"""Our own files are whole, and keep text as text."""

import errno

import pandas as pd
import pytest

from plumekit.output.files import read_csv, whole_file, write_csv


def test_names_stay_text_in_our_own_tables(tmp_path):
    names = ["=1+1", "@home", "-2", "NA", "007", "<b>é$"]
    write_csv(pd.DataFrame({"sampler": names}), path := tmp_path / "table.csv")
    assert not any(line.startswith(("=", "@", "-")) for line in path.read_text(encoding="utf-8").splitlines())
    assert read_csv(path)["sampler"].tolist() == names


def test_a_write_that_fails_leaves_the_old_file(tmp_path):
    (path := tmp_path / "table.csv").write_text("old")
    with pytest.raises(OSError, match="No space"), whole_file(path) as scratch:
        scratch.write_text("ne")
        raise OSError(errno.ENOSPC, "No space left on device")
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]
