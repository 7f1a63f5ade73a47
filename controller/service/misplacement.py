"""Explains a steady load that does not read as the right mass on the right mark."""

from itertools import combinations

import numpy as np

from controller.base.text import Text
from controller.bus.faults import name_gauges
from controller.deck.geometry import Geometry, hinged_shares, rigid_shares
from controller.deck.loads import GRAVITY_M_S2
from controller.dsp.grid import Floats

_MASS_SHARE = 0.35  # gain errors and a flexing deck can do this much
_SIMPLER_BY = 0.03  # a wrong mark is likelier than wrong wiring that fits about as well


def explain(
    counts: Floats, mass_kg: float, marks_m: Floats, mark: int, geometry: Geometry, within_m: float
) -> Text | None:
    """Name the likeliest cause of a wrong reading, or return None if the reading is right.

    It is right if the nominal deck reads about that mass within `within_m` of the mark.
    """
    gauges_m = geometry.positions_m
    shares = counts / (geometry.counts_per_n * mass_kg * GRAVITY_M_S2)
    read_m = shares @ gauges_m / shares.sum()
    off_m = float(np.linalg.norm(read_m - marks_m[mark]))
    wrong_mass = abs(shares.sum() - 1) > _MASS_SHARE
    if off_m <= within_m and not wrong_mass:
        return None

    def misfit(read: Floats, place: int = mark) -> float:
        spot_m = marks_m[place : place + 1]
        models = (model(gauges_m, spot_m)[0] for model in (rigid_shares, hinged_shares))
        return min(float(np.linalg.norm(read - expected)) for expected in models)

    causes = []
    for gauge in range(len(shares)):
        mended = shares.copy()
        mended[gauge] *= -1
        text = Text(
            "{gauge} reads backward. Swap its two signal wires.", gauge=name_gauges([gauge + 1])
        )
        causes.append((misfit(mended), text))
    for first, second in combinations(range(len(shares)), 2):
        mended = shares.copy()
        mended[[first, second]] = shares[[second, first]]
        pair = name_gauges([first + 1, second + 1])
        causes.append(
            (misfit(mended), Text("{pair} seem swapped. Check their numbers.", pair=pair))
        )
    nearest = int(np.linalg.norm(marks_m - read_m, axis=1).argmin())
    if wrong_mass:
        slip = Text(
            "The load reads {read:.0f} kg, not {mass:g} kg.",
            read=shares.sum() * mass_kg,
            mass=mass_kg,
        )
    elif nearest != mark:
        slip = Text("The load is on mark {on}. Move it to mark {to}.", on=nearest + 1, to=mark + 1)
    else:
        slip = Text("The load reads {mm:.0f} mm from mark {n}.", mm=1e3 * off_m, n=mark + 1)
    slip_misfit = misfit(shares / shares.sum() if wrong_mass else shares, nearest)
    wiring_misfit, wiring = min(causes, key=lambda cause: cause[0])
    return wiring if wiring_misfit < slip_misfit - _SIMPLER_BY else slip
