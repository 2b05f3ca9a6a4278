import pytest

from harness import HarnessError
from harness.experiment.loading import load_experiment, shipped_studies
from harness.plan.grid import expand

CLEAN = 'name = "é"\nrepeats = 2\n[grid]\nmethod = ["structured-inverse"]\nfield = [256]\nn = [8, 16, 32]\n'


def load(folder, content):
    path = folder / "experiment.toml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_experiment(path).experiment


@pytest.mark.parametrize(
    "saved",
    [
        *(CLEAN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-be", "cp1252")),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace('["structured-inverse"]', '"Structured_Inverse"').replace("[256]", '"GF(2^8)"'),
        CLEAN.replace("[8, 16, 32]", "{ start = 8, stop = 32 }").replace("repeats", "Repeats"),
        CLEAN.replace("[grid]", "[[grid]]"),
    ],
)
def test_a_file_as_people_save_it_equals_the_clean_one(tmp_path, saved):
    assert load(tmp_path, saved) == load(tmp_path, CLEAN)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("method", "metod", "unknown key 'metod'. Did you mean 'method'"),
        ("repeats", "repeat", "Did you mean 'repeats'"),
        ("structured-inverse", "bsg", "grid.method: unknown method 'bsg'. Did you mean 'bsgs'.*Allowed: auto"),
        ("256", "12", "grid.field: .*12"),
        ("[8,", "[-8,", "grid.n: must be an integer from 1 to"),
        ("repeats = 2", "repeats = 2.5", "repeats: must be an integer"),
        ("repeats = 2", 'kind = "failure"', "max_trials: a failure study needs it"),
        ("repeats = 2", 'kind = "crossover"', "a crossover search needs either pairs"),
        ("repeats = 2", "repeats = 900000", "up to 2,700,000 trials, and the limit is 1,000,000"),
        ("repeats = 2", '[limits]\nmemory = "much"', 'limits.memory: must be a positive amount, such as "4GiB"'),
        ("repeats = 2", '[slurm]\nqueue = "a; rm x"', "slurm.queue"),
        ("repeats = 2", "My experiment", "not valid TOML.*line 2"),
        ("[8, 16, 32]", "[" * 3000 + "]" * 3000, "nested more than 8"),
        ("structured-inverse", "nowhere:f", "there is no nowhere.py beside the file"),
        ("structured-inverse", "mine:solv", "Did you mean 'solve'"),
        ("structured-inverse", "mine:solve", "unknown parameter 'depth'"),
    ],
)
def test_a_mistake_is_reported_with_its_key(tmp_path, old, new, message):
    (tmp_path / "mine.py").write_text("raise SystemExit\ndef solve(A, depth): pass\n")
    with pytest.raises(HarnessError, match=message):
        load(tmp_path, CLEAN.replace(old, new))


def test_an_axis_multiplies_only_the_methods_and_families_that_have_it():
    grid = {"method": ["bsgs", "flint"], "family": ["hankel", "hankel-like"], "n": 9, "alpha": [2, 3], "m": [1, 2]}
    (grid,) = load_experiment({"grid": grid}).experiment.grids
    assert len(list(expand(grid, {}))) == (1 + 2) * (2 + 1)


@pytest.mark.parametrize("name", shipped_studies())
def test_every_shipped_study_has_a_plan(name, tmp_path, charlab, monkeypatch):
    # A plan runs nothing, so the other libraries need not be installed.
    monkeypatch.setattr("algos.methods.description._installed", lambda method, distribution: distribution)
    outcome = charlab("run", name, "--dry-run", "--out", tmp_path / "run")
    assert outcome.code == 0 and "unknown until some have run" in outcome.out and not (tmp_path / "run").exists()
