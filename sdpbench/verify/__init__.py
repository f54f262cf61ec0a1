"""The verifier. It judges every answer against the original data, and shares no numerics with any solver."""

from sdpbench.verify.assessment import Assessment
from sdpbench.verify.judge import verify

__all__ = ["Assessment", "verify"]
