"""Force and moments: the three columns that every analysis starts from.

They are the vertical force in N, and that force times its x and its y in N·m. They add and
filter linearly, which the centre of pressure (CoP) does not, so the division always comes last.
"""

import numpy as np

from controller.dsp.grid import Floats

GRAVITY_M_S2 = 9.80665

FORCE_FLOOR_N = 50.0
"""Below this the deck counts as unloaded, and there is no CoP."""


def loads_from(force_n: Floats, x_m: Floats, y_m: Floats) -> Floats:
    """The loads of forces that act at these places."""
    return np.column_stack([force_n, force_n * x_m, force_n * y_m])


def cop_m(loads: Floats) -> Floats:
    """The CoP of each row of loads, as x and y. It is NaN below the force floor."""
    force_n = loads[:, :1]
    return loads[:, 1:] / np.where(force_n >= FORCE_FLOOR_N, force_n, np.nan)
