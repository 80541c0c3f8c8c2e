import json

from PySide6.QtWidgets import QMessageBox

from omicsviewer.formats.tables import read_table
from omicsviewer.model.progress import Progress
from omicsviewer.study import tables
from omicsviewer.study.study import Study
from tests.gui import driving


def test_a_recipe_is_saved_edited_and_applied_and_a_faulty_one_is_refused(qtbot, window, tmp_path):
    table, path = tmp_path / "t.csv", tmp_path / "t.recipe.json"
    table.write_text("id,a,b,c\nx,100,,300\ny,400,500,600\nz,700,800,900\n")
    recipes = window.recipes
    assert recipes.why_not_save() and recipes.why_not_apply()
    study = Study.create(tmp_path / "s.omicsviewer")
    tables.add_imported(study, read_table(table), table)
    window.session.set_study(study)
    recipes.save_file(path)
    driving.wait_idle(qtbot, window)

    content = json.loads(path.read_text())
    content["steps"].append(
        {"step": "impute", "name": "Whole", "table": "t", "parameters": {"method": "row-average"}}
    )
    path.write_text(json.dumps(content))
    for name in ("Whole", "Imputed"):  # the second time its name is taken
        recipes.apply_file(path)
        driving.wait_idle(qtbot, window)
        assert 100 < tables.load(study, name, Progress()).values[0, 1] < 300

    recipes.apply_file(table)
    driving.wait_idle(qtbot, window)
    assert any("this is no recipe" in box.text() for box in window.findChildren(QMessageBox))
