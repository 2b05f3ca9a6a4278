import json
import shutil
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import pyarrow.parquet as pq
import pytest

import harness
from harness import sweep
from harness.experiment.loading import Loaded
from harness.store import layout, writing
from harness.trial.row import PREFIXES, Row
from harness.trial.spec import Trial

VERSION_1 = Path(__file__).with_name("version-1")


def stored(folder, count):
    with writing.writer(folder, "test", {}) as writer:
        for n in range(count):
            writer.append([Row(Trial("timing", "flint", "toeplitz", 2**61 - 1, 2, n), "ok", operations=2**60 + n)])


def test_parts_merge_and_integers_stay_exact(tmp_path):
    stored(tmp_path, 70)
    trials = harness.load(tmp_path)
    assert list(trials["operations"]) == [2**60 + n for n in range(70)] and set(trials["field"]) == {2**61 - 1}
    assert len(list((tmp_path / "trials").iterdir())) == 2 + 6


@pytest.mark.parametrize(
    "damage", [lambda data: data[:-9], lambda data: b"", lambda data: data.replace(b"flint", b"flunt")]
)
def test_a_damaged_part_is_named_and_set_aside(tmp_path, caplog, damage):
    stored(tmp_path, 3)
    part = sorted((tmp_path / "trials").iterdir())[1]
    part.write_bytes(damage(part.read_bytes()))
    assert list(harness.load(tmp_path)["n"]) == [0, 2]
    assert f"{part} is damaged" in caplog.text and (tmp_path / "damaged" / part.name).exists()


def test_a_newer_format_is_refused_and_left_alone(tmp_path):
    stored(tmp_path, 1)
    (part,) = (tmp_path / "trials").iterdir()
    pq.write_table(pq.read_table(part).replace_schema_metadata({layout.VERSION_KEY: "99"}), part)
    with pytest.raises(harness.HarnessError, match="format version 99"):
        harness.load(tmp_path)
    assert part.exists()


def test_a_folder_that_is_no_run_is_refused(tmp_path):
    with pytest.raises(harness.HarnessError, match="not the folder of a run"):
        harness.load(tmp_path)


def test_a_run_stored_in_version_1_opens_whole(tmp_path, charlab):
    folder = shutil.copytree(VERSION_1, tmp_path / "run")
    trials, (part,) = harness.load(folder), (folder / "trials").iterdir()
    raw = pq.read_table(part)
    for name in set(raw.column_names) - set(PREFIXES):
        assert trials[name].notna().sum() == len(raw) - raw[name].null_count, name
    assert list(trials["wall_seconds"].dropna()) == raw["wall_seconds"].drop_null().to_pylist()
    assert (trials.filter(like="operations_").sum(axis=1) == trials["operations"].fillna(0)).all()
    assert set(trials["kind"]) == {"timing", "failure", "crossover"}
    assert set(trials["status"]) == {"ok", "detected-failure", "skipped", "timeout"}
    # Trials keep their names, so that the run resumes.
    assert all(Trial.of(row).id == row["trial_id"] for row in raw.to_pylist())
    assert json.loads((folder / "charlab.json").read_text())["format_version"] == 1
    assert charlab("status", folder).code == 0


def test_a_run_stored_in_version_1_resumes_with_nothing_redone(tmp_path):
    folder, manifest = shutil.copytree(VERSION_1, tmp_path / "run"), layout.read_manifest(VERSION_1)
    layout.write_manifest(folder, manifest | {"published": False})
    loaded = Loaded.from_record(manifest["experiments"]["stored"])
    sweep.execute(loaded, folder, lambda: pytest.fail("a cluster was started"))
    assert harness.load(folder).equals(harness.load(VERSION_1))


def test_the_study_that_was_published_in_version_1_opens_and_gives_its_figures():
    trials = harness.load(VERSION_1.with_name("version-1-study"))
    fits = harness.exponents(
        trials.query("method == 'structured-inverse' and family == 'toeplitz' and m_rule == 'auto'")
    )
    assert len(trials) == 9548
    assert fits.query("measure == 'operations' and stage == 'total'")["slope"].round(2).tolist() == [1.75]


def test_a_run_stored_in_version_2_opens_whole():
    folder = VERSION_1.with_name("version-2")
    trials, raw = harness.load(folder), pq.read_table(next((folder / "trials").iterdir()))
    for name in set(raw.column_names) - set(PREFIXES):
        assert trials[name].notna().sum() == len(raw) - raw[name].null_count, name
    assert all(Trial.of(row).id == row["trial_id"] for row in trials.replace({pd.NA: None}).to_dict("records"))
    assert set(trials["field"]) == {2, 998244353, 2**255 - 19} and set(trials["omega"]) == {2.373, 3}


def test_a_new_option_changes_the_id_only_where_it_is_used():
    fields = NamedTuple("fields", [*Trial.__annotations__.items(), ("novel", int)])
    later = type("Later", (fields,), {"id": Trial.id, "_field_defaults": Trial._field_defaults | {"novel": 7}})
    trial = Trial("timing", "flint", "toeplitz", 101, 2, 16)
    assert later(*trial, 7).id == trial.id != later(*trial, 8).id
    assert len({trial.id, trial._replace(omega=2.5).id, trial._replace(certificate=False).id}) == 3
