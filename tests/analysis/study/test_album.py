from xml.etree import ElementTree

from matplotlib.figure import Figure

from analysis.study.album import Album


def test_a_new_report_clears_its_own_stale_figures_alone(tmp_path):
    (tmp_path / "mine.svg").write_text("edited by hand")
    for name in ("old", "new"):
        album = Album(simulated=True)
        album.show_exploratory(name, Figure())
        album.export(tmp_path)
    assert sorted(path.name for path in tmp_path.glob("[!.]*")) == ["mine.svg", "new.svg"]
    assert "simulated" in "".join(ElementTree.parse(tmp_path / "new.svg").getroot().itertext())
