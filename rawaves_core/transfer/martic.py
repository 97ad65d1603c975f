"""The three published networks for container ships in head seas.

`martic_2023.json` holds the weights and ranges of Martić, Degiuli and Grlj (2023), J. Mar. Sci.
Eng. 11, 1293, Appendices A to C and Table 5: © the authors, under CC BY 4.0.
"""

import json
from importlib.resources import files

from rawaves_core.transfer.network import Network, NetworkTransfer

_PUBLISHED = json.loads(files(__package__).joinpath("martic_2023.json").read_bytes())

MARTIC = NetworkTransfer("martic", tuple(Network(**weights) for weights in _PUBLISHED["networks"]))
