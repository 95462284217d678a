"""The rules that share a design's risk among the sectors, a file each."""

from stormpeak.design.problem import Rule
from stormpeak.design.rules.equal import equal
from stormpeak.design.rules.norsok import norsok
from stormpeak.design.rules.omni import omni
from stormpeak.design.rules.own import own
from stormpeak.design.rules.risk_cost import risk_cost

RULES: dict[str, Rule] = {
    "omni": omni,
    "equal": equal,
    "risk-cost": risk_cost,
    "own": own,
    "norsok": norsok,
}
