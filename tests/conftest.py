import os

import pytest
from hypothesis import HealthCheck, Phase, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    # Shrinking a whole record can take minutes, so it waits until more examples are asked for.
    phases=list(Phase) if "MARCFERRY_EXAMPLES" in os.environ else [Phase.explicit, Phase.generate],
    max_examples=int(os.environ.get("MARCFERRY_EXAMPLES", "40")),
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
