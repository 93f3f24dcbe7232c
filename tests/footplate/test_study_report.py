import json

import pandas as pd
import pytest

from databases.assemble import assemble
from databases.errors import InputError
from databases.study import Study
from footplate.study_report import write_study_report
from server.session import Session

NAMES = ("manual", "=full")
STUDY = Study(
    name="s", scenario="demo", conditions=[{"name": name} for name in NAMES], measures=["energy_kwh"]
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    for who in range(3):
        (folder / f"P{who}").mkdir()
        for index, name in enumerate(NAMES):
            setup = assemble(
                "calibration", seed=who, driver=name.strip("="), settings={"duration_s": 60 + who}
            )
            labels = {"study": "s", "participant": f"P{who}", "condition": name, "order": (who + index) % 2}
            with Session(setup, folder / f"P{who}" / f"{index}.run", labels) as session:
                session.run()
    (folder / "torn.run").write_bytes(b"not a recording")
    return folder


def test_recordings_become_a_page_with_its_tables_figures_and_risk(folder, tmp_path, monkeypatch):
    monkeypatch.setattr("footplate.reports._cab_pictures", lambda path, moments: [b"png"] * len(moments))
    result = write_study_report(STUDY, folder, tmp_path / "report.html")
    json.dumps(result, allow_nan=False)
    assert (result["participants"], result["runs"], result["simulated"]) == (3, 6, True)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert 'href="report-risk.html"' in page and (tmp_path / "report-risk.html").exists()
    assert "torn.run" in page and "bundled demo model" in page
    tables = {path.stem: pd.read_csv(path) for path in (tmp_path / "report-tables").iterdir()}
    assert all(table.simulated.all() for table in tables.values())
    assert set(tables["scores"].condition) == {"manual", "'=full"}
    assert tables["scores"].average_risk.gt(0).all()
    assert "simulated" in (tmp_path / "report-figures/energy_kwh.svg").read_text(encoding="utf-8")
    assert (tmp_path / "report-figures/energy_kwh.pdf").read_bytes().startswith(b"%PDF")


def test_another_studys_runs_are_refused_with_the_reason(folder, tmp_path):
    with pytest.raises(InputError, match="Belongs to another study: 6"):
        write_study_report(STUDY.model_copy(update={"name": "other"}), folder, tmp_path / "report.html")


@pytest.mark.parametrize("name", ["P0/0.run", "study.toml", "P0"])
def test_the_page_replaces_no_input(folder, name):
    with pytest.raises(InputError, match="ends in"):
        write_study_report(STUDY, folder, folder / name)
