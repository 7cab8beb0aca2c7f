"""Starting a project."""

import pytest

from helpers import run_plumekit, write_config


def test_init_never_overwrites(tmp_path):
    write_config(tmp_path, {"seed": 3})
    assert "never overwritten" in run_plumekit(tmp_path, "init", ".", succeeds=False)
    assert [path.read_text() for path in tmp_path.rglob("*.*")] == ["seed: 3\n"]


@pytest.mark.parametrize("arguments", [[], ["--configfile", "config/full.yaml"]])
def test_init_sets_up_the_papers(tmp_path, arguments):
    run_plumekit(tmp_path, "init", ".", "--papers")
    assert "paper_cirpka2003" in run_plumekit(tmp_path, "run", "-n", *arguments)
