"""A simulated patient, for demonstrations and tests. It supports no claim of accuracy."""

from abpview.records.simulation.circulation import Fall
from abpview.records.simulation.patient import demo_record, simulate

__all__ = ["Fall", "demo_record", "simulate"]
