"""The fill without one of its parts, as a method for `heal.py`.

python heal.py PHOTOS texcore:heal ablation:heal:without=repeat ablation:heal:without=judge
"""

from unittest import mock

import texcore
from texcore.engines import judge
from texcore.engines.judge import verdict
from texcore.imaging.priors.prior import Guidance

KINDS = ("slope", "joined", "unpaired", "repeat")
CHANGES = {"judge": lambda found: Guidance([]), "tolerances": lambda found: found._replace(tolerances=None)}


def heal(image, hole, without):
    if without not in (*KINDS, *CHANGES):
        raise SystemExit(f"without is one of {', '.join((*KINDS, *CHANGES))}")

    def decide(case, rng):
        found = verdict.decide(case._replace(proposals=[each for each in case.proposals if each.kind != without]), rng)
        return CHANGES[without](found) if without in CHANGES else found

    with mock.patch.object(judge, "decide", decide):
        return texcore.heal(image, hole)
