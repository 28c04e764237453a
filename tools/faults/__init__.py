"""The parts of `tools/plant_faults.py`."""
