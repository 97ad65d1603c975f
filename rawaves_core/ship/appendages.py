"""What sticks out of a hull."""

from dataclasses import dataclass

from rawaves_core.checks import number


@dataclass(frozen=True)
class Appendage:
    """A wetted area and its form factor 1 + k2. The default is that of bilge keels."""

    area_m2: float
    form_factor: float = 1.4

    def __post_init__(self) -> None:
        object.__setattr__(self, "area_m2", number("area_m2", self.area_m2, 0))
        object.__setattr__(self, "form_factor", number("form_factor", self.form_factor, 1, 10))
