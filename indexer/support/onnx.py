"""The one place that imports onnxruntime, so that its telemetry is always off."""

import os
from types import ModuleType


def quiet_onnxruntime() -> ModuleType:
    """The `onnxruntime` module, with its telemetry off. Call it before importing a library that uses onnxruntime."""
    # Otherwise importing onnxruntime starts a thread that reports to Microsoft, and that aborts a forked process.
    os.environ["ORT_DISABLE_TELEMETRY"] = "1"
    import onnxruntime

    onnxruntime.disable_telemetry_events()
    module: ModuleType = onnxruntime
    return module
