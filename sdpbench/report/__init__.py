"""The static HTML report, built from the tidy tables alone."""

from sdpbench.report.build import build_report

__all__ = ["build_report"]
