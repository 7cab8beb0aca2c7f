"""What a reader hands on: every line of a file, and what became of it."""

from dataclasses import dataclass
from pathlib import Path

import pandas as pd

from plumekit.output.files import write_csv
from plumekit.tables.table import Column


@dataclass
class Records:
    """One line of `table` per result. Its `left_out` column holds the reason why one is not used."""

    source: str
    table: pd.DataFrame
    skipped: dict[int, str]
    notes: list[str]
    columns: list[Column]

    def usable(self) -> pd.DataFrame:
        return self.table[self.table["left_out"] == ""]

    def account(self) -> pd.DataFrame:
        """Each row of the file as used, merged or left out, with the reason."""
        lines = self.table.reindex(columns=["row", "tracer", "left_out", "merged", "remark"]).fillna("")
        lines["status"] = "used"
        lines.loc[lines["merged"] != "", "status"] = "merged"
        lines.loc[lines["left_out"] != "", "status"] = "left out"
        remarks = (lines["merged"].astype(str) + "; " + lines["remark"].astype(str)).str.strip("; ")
        lines["reason"] = lines["left_out"].where(lines["left_out"] != "", remarks)
        others = [(row, "", "left out", reason) for row, reason in self.skipped.items()]
        columns = ["row", "tracer", "status", "reason"]
        everything = [*lines[columns].itertuples(index=False, name=None), *others]
        return pd.DataFrame(sorted(everything), columns=columns)


def write_reading(records: Records, folder: Path) -> None:
    write_csv(records.account(), folder / "rows.csv")
    write_csv(pd.DataFrame(records.columns), folder / "columns.csv")
