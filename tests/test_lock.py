import re
from pathlib import Path


def test_the_lock_file_pins_versions_and_names_no_host():
    lines = (Path(__file__).parents[1] / "requirements.lock").read_text().splitlines()
    pins = [line for line in lines if not line.startswith("#")]
    assert len(pins) > 100
    assert all(re.fullmatch(r"[\w.-]+==[\w.+]+( ; .*)?", pin) for pin in pins)
