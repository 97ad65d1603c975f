import pytest

from ingest.config import load_fleet
from ingest.errors import ConfigError

FLEET = """
[classes.a]
lpp_m = 175.0
beam_m = 25.4
design_draught_m = 9.5
block_coefficient = 0.572
{own}
[vessels.A]
class = "a"
{costs}
"""
COSTS = '[costs]\ncurrency = "EUR"\nfuel_per_t = 550\ncleaning = 40000'


def class_of(folder, own="", costs=COSTS):
    (folder / "fleet.toml").write_text(FLEET.format(own=own, costs=costs))
    return load_fleet(folder).classes["a"]


@pytest.mark.parametrize("own", ["cleaning = 9000", "[classes.a.costs]\ncleaning = 9000"])
def test_a_class_overrides_one_price_and_keeps_the_rest(tmp_path, own):
    costs = class_of(tmp_path, own).costs
    assert (costs.currency, costs.fuel_per_t, costs.cleaning) == ("EUR", 550, 9000)


def test_without_prices_there_are_no_costs(tmp_path):
    assert class_of(tmp_path, costs="").costs is None


def test_a_new_price_recomputes_no_physics(tmp_path):
    assert class_of(tmp_path, "fuel_per_t = 700").fingerprint == class_of(tmp_path).fingerprint


def test_the_fleets_prices_do_not_pass_for_another_currency(tmp_path):
    with pytest.raises(ConfigError, match="its own cleaning"):
        class_of(tmp_path, 'currency = "NOK"\nfuel_per_t = 6000')


def test_a_negative_price_is_refused_by_name(tmp_path):
    with pytest.raises(ConfigError, match=r"costs\.fuel_per_t: must be greater than 0"):
        class_of(tmp_path, costs="[costs]\nfuel_per_t = -5")
