"""Long simulation studies, which write `reports/`: `python -m validation [NAME...]`."""
