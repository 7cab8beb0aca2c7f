"""`plumekit check`: validates the config and reads every data file. It writes nothing."""

import sys
from collections.abc import Iterable
from functools import reduce
from pathlib import Path

from plumekit.base.document import merged, read_yaml
from plumekit.base.errors import counted, gathered, printable
from plumekit.breakthroughs.settings import Breakthrough
from plumekit.sites.settings import Site
from plumekit.sweeps.plan import Plan
from plumekit.tables.table import Column
from plumekit.workflow.layout import Layout

_SHOWN_NOTES = 20


def _show(columns: Iterable[Column], notes: list[str]) -> None:
    by_file: dict[str, list[Column]] = {}
    for column in dict.fromkeys(columns):
        by_file.setdefault(column.file, []).append(column)
    for file, own in by_file.items():
        print(f"  {file}")
        used = [column for column in own if column.meaning]
        width = max((len(column.header) for column in used), default=0)
        for column in used:
            unit = f", in {column.unit}" if column.unit else ""
            print(printable(f"    {column.header:<{width}}  ->  {column.meaning}{unit}"))
        if unused := [column.header for column in own if not column.meaning]:
            print(printable(f"    Not used: {', '.join(unused)}"))
    for note in notes[:_SHOWN_NOTES]:
        print(printable(f"  Warning: {note}"))
    if len(notes) > _SHOWN_NOTES:
        print(f"  And {len(notes) - _SHOWN_NOTES:,} more warnings.")


def _check_site(site: Site) -> None:
    from plumekit.sites import chain
    from plumekit.sites.mapping.gridding import plan_grid
    from plumekit.sites.mapping.profiles import depth_integrals
    from plumekit.sites.mapping.spacetime.maps import lattice
    from plumekit.sites.reading.cores import read_cores

    if site.aquifer.cores:
        _show((cores := read_cores(site)).columns, cores.notes)
    table, records = chain.read(site)
    _show(records.columns, records.notes)
    account = records.account()
    for reason, count in account.loc[account["status"] == "left out", "reason"].value_counts().items():
        print(printable(f"  Left out: {count:,} × {reason}"))
    for tracer, rows in table.groupby("tracer"):
        samples = (
            f"{len(rows):,} samples from {rows['sampler'].nunique():,} samplers in " if site.samples else ""
        )
        print(
            printable(
                f"  {tracer}: {samples}{rows['time'][rows.get('mapped', slice(None))].nunique():,} rounds"
            )
        )
    if site.method == "space_time":
        lattice(depth_integrals(table, site), site)
    elif site.samples:
        plan_grid(depth_integrals(table[table["mapped"]], site), site)


def _check_breakthrough(form: Breakthrough) -> None:
    from plumekit.breakthroughs.reading import read_curves

    data = read_curves(form)
    _show(data.records.columns, data.records.notes)
    for curve in data.curves:
        print(
            printable(
                f"  {curve.tracer or 'The curve'} at {curve.distance:g} m: {counted(len(curve.times), 'sample')}"
            )
        )


def _check_study(plan: Plan) -> None:
    batches = plan.batches()
    minutes = sum(batch.cost.seconds for batch in batches) / 60
    time = f"about {minutes:,.0f} min" if minutes > 1.5 else "a minute or less"
    size = f"{counted(len(plan.points), 'point')} in {counted(len(batches), 'job')}"
    print(f"  {plan.study.model}: {size}, {time} on one core")
    distinct = {tuple(point.parameters.files()): point for point in plan.points}
    readings = [reading for point in distinct.values() for reading in point.parameters.readings()]
    notes = dict.fromkeys(note for _, notes in readings for note in notes)
    _show((column for columns, _ in readings for column in columns), list(notes))


def check(config_files: list[Path]) -> None:
    layout = Layout.survey(reduce(merged, map(read_yaml, config_files), {}), config_files)
    faults = list(layout.faults)
    for name, site in layout.sites.items():
        print(f"Site {name}")
        if all(Path(path).is_file() for path in (site.files | site.core_files).values()):
            with gathered(faults):
                _check_site(site)
        else:
            print("  Not read, since a file of it is not there yet.")
    for name, form in layout.breakthroughs.items():
        print(f"Breakthrough {name}")
        if all(Path(path).is_file() for path in form.files.values()):
            with gathered(faults):
                _check_breakthrough(form)
    for name, plan in layout.plans.items():
        print(f"Study {name}")
        with gathered(faults):
            _check_study(plan)
    sys.stdout.flush()
    if faults:
        sys.exit("\n" + "\n".join(printable(f"Error: {fault}") for fault in dict.fromkeys(faults)))
    print("\nNo faults found. `plumekit run` will use the files as shown.")
