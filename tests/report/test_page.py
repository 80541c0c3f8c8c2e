import base64
import io

import lxml.html
from matplotlib.image import imread

from omicsviewer.model.feature import Verdict
from omicsviewer.report.page import write_report
from omicsviewer.study import feature_edits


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
