import json
import subprocess
import sys
from dataclasses import replace

import pytest

from ingest.errors import InputError
from ingest.ship_files.models import load_metamodels, load_transfer_function, save_model
from rawaves_core.fit.metamodel import Tree
from rawaves_core.fit.printed import PRINTED
from rawaves_core.transfer import band
from rawaves_core.transfer.martic import MARTIC
from rawaves_core.transfer.published import MITTENDORF

TREE = Tree((9, -1, -1), (2.0, 0.1, 0.4), (1, -1, -1), (2, -1, -1))
MODELS = {"formula": MITTENDORF, "network": MARTIC, "metamodel": {**PRINTED, "tree": TREE}}
DELETE = object()


@pytest.fixture
def saved(tmp_path):
    for kind, model in MODELS.items():
        save_model(tmp_path / f"{kind}.json", model, {"ship": 'Ærø "[\n1]"'})
    return tmp_path


def test_what_is_saved_is_what_is_loaded(saved):
    formula = load_transfer_function(saved / "formula.json")
    for loaded, original in zip(
        (formula, *band(formula)), (MITTENDORF, *band(MITTENDORF)), strict=True
    ):
        assert replace(loaded, name=original.name, band=original.band) == original
    assert load_transfer_function(saved / "network.json").networks == MARTIC.networks
    assert load_metamodels(saved / "metamodel.json") == MODELS["metamodel"]


def test_a_saved_fit_needs_no_fitting_library(saved):
    script = (
        "import sys; sys.modules.update(dict.fromkeys(['pymoo', 'sklearn', 'statsmodels']))\n"
        "from ingest.ship_files.models import *\n"
        "print(*(load_transfer_function(f'{k}.json').name for k in ('formula', 'network')))\n"
        "print(*load_metamodels('metamodel.json'))"
    )
    done = subprocess.run([sys.executable, "-c", script], cwd=saved, capture_output=True, text=True)
    assert done.stdout.split() == ["formula.json", "network.json", *MODELS["metamodel"]]


@pytest.mark.parametrize(
    ("kind", "keys", "value", "message"),
    [
        ("formula", ["kind"], "spline", "not a file from `rawaves fit`"),
        ("formula", ["version"], 2, "its version is 2"),
        ("formula", ["blunt"], DELETE, "key blunt: it is missing"),
        ("formula", ["slendr"], {}, "key slendr: there is no such key"),
        ("formula", ["slender", "mean", 0], DELETE, "key slender.mean: .* at least 30"),
        ("formula", ["slender", "mean", 3], "1,3", r"key slender.mean\[3\]: .* number"),
        ("formula", ["slender", "upper", 3], float("nan"), r"upper\[3\]: .* finite number.$"),
        ("formula", ["blunt", "lower", 6], 0, r"key blunt.lower\[6\]: x7 must be above 0"),
        ("formula", ["ranges", "GM"], [0, 1], "key ranges.GM"),
        ("network", ["networks", 1, "w1", 0], [1.0], r"networks\[1\]: w1 must be 7 rows of 10"),
        ("network", ["networks", 0, "b2"], DELETE, r"key networks\[0\].b2: it is missing"),
        ("network", ["networks", 0, "scaled_to"], 9, r"networks\[0\].scaled_to: there is no such"),
        ("network", ["networks", 0, "input_std", 2], 0, "input_std must be above 0"),
        ("metamodel", ["trees", "tree", "left", 0], 0, r"trees.tree: left\[0\] and right"),
        ("metamodel", ["trees", "tree", "value", 0], float("inf"), r"value\[0\]: .* finite"),
        ("metamodel", ["polynomials", "delgado_linear", "terms", 1], "gm", "must be one of l_b"),
    ],
)
def test_a_damaged_file_gets_the_key_and_the_cause(saved, kind, keys, value, message):
    path = saved / f"{kind}.json"
    inner = document = json.loads(path.read_text())
    for key in keys[:-1]:
        inner = inner[key]
    if value is DELETE:
        del inner[keys[-1]]
    else:
        inner[keys[-1]] = value
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"{kind}.json.*{message}"):
        (load_metamodels if kind == "metamodel" else load_transfer_function)(path)


def test_a_cut_file_gets_the_line_and_the_wrong_kind_its_use(saved):
    with pytest.raises(InputError, match="not a transfer function"):
        load_transfer_function(saved / "metamodel.json")
    with pytest.raises(InputError, match="not a meta-model"):
        load_metamodels(saved / "network.json")
    path = saved / "formula.json"
    path.write_text("\n".join(path.read_text().split("\n")[:3]))
    with pytest.raises(InputError, match="line 3: this is not valid JSON"):
        load_transfer_function(path)
