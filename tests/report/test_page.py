import base64
import io

import lxml.html
import numpy as np
from matplotlib.image import imread

from omicsviewer.model.feature import Verdict
from omicsviewer.model.progress import Progress
from omicsviewer.model.table import ImportedTable, Table
from omicsviewer.report.page import write_report
from omicsviewer.study import feature_edits, records, sheet_edits, tables
from omicsviewer.study.deconvolution import solutions
from omicsviewer.study.deconvolution.solving import Deconvolver
from omicsviewer.study.study import Study


def test_the_report_is_one_page_with_pictures_edits_and_plain_text(aligned, tmp_path):
    flagged = [row.id for row in aligned.rows() if row.flagged]
    feature_edits.set_verdict(aligned, flagged[:1], Verdict.REJECTED)
    feature_edits.set_note(aligned, flagged[0], "<script>alert(1)</script><b>odd")
    write_report(aligned, tmp_path / "report.html")
    page = lxml.html.fromstring((tmp_path / "report.html").read_bytes())
    assert not page.xpath("//script | //b | //link")
    assert "<script>alert(1)</script><b>odd" in page.text_content()
    assert "unreviewed" in page.xpath("//details[summary='History']")[0].text_content()
    sources = page.xpath("//img/@src")
    assert len(set(sources)) == 1 + len(flagged)
    for source in sources:
        assert (
            imread(io.BytesIO(base64.b64decode(source.removeprefix("data:image/png;base64,")))).std() > 0.02
        )


ODD = r"<b>$\x$"  # markup in HTML, and mathematics that matplotlib cannot parse


def plain_text_of(path):
    page = lxml.html.fromstring(path.read_bytes())
    assert not page.xpath("//b | //script | //link")
    assert all(link.startswith(("#", "data:")) for link in page.xpath("//@src | //@href"))
    return page.text_content()


def test_names_of_samples_features_sources_and_tables_stay_text(tmp_path):
    rng = np.random.default_rng(0)
    profiles = rng.gamma(0.3, 100, (300, 3)) + 0.01
    values = profiles @ rng.dirichlet(np.ones(3), 10).T * rng.normal(1, 0.01, (300, 10))
    table = Table(tuple(f"{ODD}f{n}" for n in range(300)), tuple(f"{ODD}s{n}" for n in range(10)), values)
    with Study.create(tmp_path / "s.omicsviewer") as study:
        name = tables.add_imported(study, ImportedTable(table), tmp_path / "<b>$x$t.csv")
        request = solutions.Request(name)
        solutions.save(study, f"{ODD}d", Deconvolver(study, request, Progress()).solve(request, Progress()))
        solutions.name_source(study, f"{ODD}d", 0, f"{ODD}k")
        write_report(study, tmp_path / "report.html")
    text = plain_text_of(tmp_path / "report.html")
    assert all(f"{ODD}{kind}" in text for kind in "fsdk")
    assert "The table “<b>$x$t” was deconvolved" in text
    assert "ncGTW" not in text


def test_names_of_runs_and_groups_stay_text(aligned, tmp_path):
    run = aligned.runs()[0]
    aligned.store.write({(records.RUN, f"{ODD}r"): run.file})
    sheet_edits.set_cells(aligned, [run.name], "group", f"{ODD}g")
    write_report(aligned, tmp_path / "report.html")
    text = plain_text_of(tmp_path / "report.html")
    assert f"{ODD}r" in text
    assert f"{ODD}g" in text
