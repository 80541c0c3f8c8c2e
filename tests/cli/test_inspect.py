import json

from tests.studies import command, read_rows


def test_every_public_table_has_its_expected_counts(data, capsys):
    for row in read_rows(data / "formats-tables/expected.csv"):
        assert command("inspect", data / "formats-tables" / row["file"], "--json") == 0
        facts = json.loads(capsys.readouterr().out)
        expected = {key: int(row[key]) for key in ("features", "samples") if row[key]} or {"sets": 746}
        assert {key: facts[key] for key in expected} == expected, row["file"]
