import os
import subprocess
import sys


def test_running_a_model_leaves_no_device_id_and_no_queue_of_events(tmp_path):
    # The child gets next to no variables, so that none of ours can switch the telemetry off for it.
    kept = {name: os.environ[name] for name in ("PATH", "PYTHONPATH", "SYSTEMROOT") if name in os.environ}
    code = "from abpview.models.library import load_model; load_model('vnet')"
    subprocess.run([sys.executable, "-c", code], env={**kept, "HOME": str(tmp_path)}, check=True)
    assert list(tmp_path.rglob("*")) == []
