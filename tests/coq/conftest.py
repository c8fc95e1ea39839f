import os
import shutil

import pytest


@pytest.fixture(scope="session")
def coqc():
    path = shutil.which("coqc")
    if path is None:
        if os.environ.get("KSTAGE_REQUIRE_COQ"):
            pytest.fail("coqc is not on the PATH, and KSTAGE_REQUIRE_COQ is set", pytrace=False)
        pytest.skip("coqc is not on the PATH; install Coq 8.16 to compile the proofs")
    return path
