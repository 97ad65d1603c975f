"""The `[costs]` table, and a class's own prices."""

from pydantic import BaseModel, ConfigDict, Field


class Costs(BaseModel):
    """`fuel_per_t` is the price of a tonne of fuel, and `cleaning` that of one hull cleaning."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    currency: str = Field(default="USD", min_length=1, max_length=12)
    fuel_per_t: float | None = Field(default=None, gt=0)
    cleaning: float | None = Field(default=None, ge=0)


COST_KEYS = frozenset(Costs.model_fields)


def class_costs(fleet: Costs, *own: Costs) -> Costs | None:
    """The fleet's prices with a class's own in their place; None where nothing has a price."""
    stated = {key: getattr(each, key) for each in own for key in each.model_fields_set & COST_KEYS}
    prices = [key for key in ("fuel_per_t", "cleaning") if getattr(fleet, key) is not None]
    inherited = [key for key in prices if key not in stated]
    if inherited and stated.get("currency", fleet.currency) != fleet.currency:
        raise ValueError(
            f"currency differs from that of [costs], so the class needs its own "
            f"{' and '.join(inherited)} too"
        )
    costs = fleet.model_copy(update=stated)
    return None if costs.fuel_per_t is None and costs.cleaning is None else costs
