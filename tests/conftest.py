import shutil
from datetime import date

import pytest
from books import AS_OF
from hypothesis import HealthCheck, settings

import frtb
from frtb.base.codes import declared
from frtb.base.findings import Finding
from frtb.examples import write_examples

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session", autouse=True)
def own_cache(tmp_path_factory, worker_id):
    """Empty at the start, and shared by the workers."""
    folder = tmp_path_factory.getbasetemp()
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FRTB_CACHE", str((folder if worker_id == "master" else folder.parent) / "cache"))
        yield


@pytest.fixture(scope="session")
def examples(tmp_path_factory):
    """The folder of the four example workbooks."""
    folder = tmp_path_factory.mktemp("examples")
    write_examples("workbooks", folder, date.fromisoformat(AS_OF))
    return folder


@pytest.fixture(scope="session")
def bank(tmp_path_factory):
    (path,), _ = write_examples("bank", tmp_path_factory.mktemp("bank"), date.fromisoformat(AS_OF))
    return path


@pytest.fixture(scope="session")
def example_run(examples, tmp_path_factory):
    return frtb.run(examples, as_of=AS_OF, out=tmp_path_factory.mktemp("example-run"))


@pytest.fixture(scope="session")
def bank_run(bank, tmp_path_factory):
    return frtb.run(bank, as_of=AS_OF, by="desk", out=tmp_path_factory.mktemp("bank-run"))


@pytest.fixture
def saved(example_run, tmp_path):
    """A run folder that a test may spoil."""
    return shutil.copytree(example_run.folder, tmp_path / "saved")


@pytest.fixture(scope="session", autouse=True)
def declared_findings():
    """Whatever finding any test raises must be in codes.csv, with its level."""
    make = Finding.__init__

    def checked(self, level, code, *given, **named):
        make(self, level, code, *given, **named)
        family = {"own": "own-NAME", "unknown": "unknown-COLUMN"}.get(code.partition("-")[0])
        if code:
            assert level in declared()[code if code in declared() else family].levels.split(), self

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Finding, "__init__", checked)
        yield
