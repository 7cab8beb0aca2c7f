"""`plumekit check`."""

from helpers import run_plumekit, write_config


def test_it_shows_how_columns_were_read_and_writes_nothing(tmp_path):
    (tmp_path / "m.csv").write_text("Days,Easting (ft),Northing (ft),Crew\n1,0,0,A\n2,3,4,B\n")
    write_config(tmp_path, {"sites": {"a": {"moments": "m.csv"}}})
    before = set(tmp_path.rglob("*"))
    output = " ".join(run_plumekit(tmp_path, "check").split())
    assert "Easting (ft) -> x, in ft" in output
    assert "Not used: Crew" in output
    assert set(tmp_path.rglob("*")) == before


def test_it_lists_the_faults_of_config_and_files_together(tmp_path):
    (tmp_path / "m.csv").write_text("time,x,y\n1,0,0\n2,one,0\n3,two,0\n4,1,three\n")
    sites = {
        "a": {"moments": "m.csv"},
        "b": {"moments": "absent.csv"},
        "c": {"moments": "m.csv", "porosty": 0.3},
    }
    write_config(tmp_path, {"sites": sites})
    output = run_plumekit(tmp_path, "check", succeeds=False)
    for fault in ("row 3, column 'x'", "row 4, column 'x'", "row 5, column 'y'", "'absent.csv'", "'porosty'"):
        assert fault in output
