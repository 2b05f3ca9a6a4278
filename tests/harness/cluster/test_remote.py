"""Real `dask scheduler` and `dask worker` processes, on loopback."""

import datetime
import os
import shutil
from pathlib import Path

import dask
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

import harness
from tests.harness.support import CHARLAB, sabotaged, scheduler, started, statuses, worker

ROOT = Path(harness.__file__).parents[1]


def self_signed(path):
    key, now = ec.generate_private_key(ec.SECP256R1()), datetime.datetime.now(datetime.UTC)
    name, day = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, "localhost")]), datetime.timedelta(1)
    builder = x509.CertificateBuilder(name, name, key.public_key(), 1, now - day, now + day)
    certificate = builder.add_extension(x509.BasicConstraints(True, None), True).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    secret = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    path.write_bytes(certificate.public_bytes(pem) + secret)
    return str(path)


def test_users_code_reaches_a_worker_over_tls(tmp_path, charlab):
    pem = self_signed(tmp_path / "cluster.pem")
    flags = ("--protocol", "tls", "--tls-ca-file", pem, "--tls-cert", pem)
    settings = {"distributed.comm.tls.ca-file": pem, "distributed.comm.tls.client.cert": pem}
    experiment = sabotaged(tmp_path, ["honest", "flint"], [6])
    with scheduler(tmp_path, *flags) as (_, file), worker(file, *flags), dask.config.set(settings):
        assert '"tls://127.0.0.1' in file.read_text()
        assert charlab("run", experiment, "--out", tmp_path / "run", "--scheduler", file).code == 0
    assert statuses(harness.load(tmp_path / "run")) == {("honest", 6): "ok", ("flint", 6): "ok"}


@pytest.mark.slow
def test_a_worker_with_other_code_is_refused_and_a_late_one_is_used(tmp_path):
    for package in ("algos", "harness"):
        shutil.copytree(ROOT / package, tmp_path / "other" / package)
    with (tmp_path / "other/algos/theory.py").open("a") as source:
        source.write("OMEGA = 2.0\n")
    command = (*CHARLAB, "run", sabotaged(tmp_path, ["flint"], [6]), "--out", tmp_path / "run", "--scheduler")
    with scheduler(tmp_path) as (_, file):
        with worker(file, env=os.environ | {"PYTHONPATH": str(tmp_path / "other")}), started(*command, file) as driver:
            output = driver.communicate(timeout=120)[0]
        assert driver.returncode == 2 and "is refused, as its code differs" in output
        assert harness.load(tmp_path / "run").empty
        with started(*command, file) as driver:
            assert any("waiting for workers" in line for line in driver.stdout)
            with worker(file):
                assert driver.wait(120) == 0
    assert statuses(harness.load(tmp_path / "run")) == {("flint", 6): "ok"}


def test_the_primes_of_an_integer_matrix_run_on_a_cluster(tmp_path, client, charlab):
    (tmp_path / "matrix").write_text(f"{10**30} 1\n1 {10**30}\n")
    before = client.run(lambda dask_worker: dask_worker.state.executed_count)
    outcome = charlab("charpoly", tmp_path / "matrix", "--scheduler", client.scheduler.address)
    assert outcome.out == f"x^2 - {2 * 10**30}*x + {10**60 - 1}\n"
    assert sum(client.run(lambda dask_worker: dask_worker.state.executed_count).values()) > sum(before.values()) + 1


def test_a_scheduler_without_charlab_is_found_out_before_any_trial(tmp_path, charlab, monkeypatch):
    (tmp_path / "harness.py").write_text("raise ModuleNotFoundError(\"No module named 'harness'\")")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    with scheduler(tmp_path) as (_, file):
        outcome = charlab("run", "quick", "--out", tmp_path / "run", "--scheduler", file)
    assert outcome.code == 2 and "Install the same charlab there" in outcome.err
    assert harness.load(tmp_path / "run").empty


def test_a_scheduler_that_is_no_address_is_named(tmp_path, charlab):
    outcome = charlab("run", "quick", "--out", tmp_path, "--scheduler", tmp_path / "missing.json")
    assert outcome.code == 2 and "missing.json is neither a scheduler file nor an address" in outcome.err
