"""Mobile clinics: how much more driving buys a shorter walk?"""

from pathlib import Path

import orbound

problem = orbound.read(Path(__file__).with_name("clinics.csv"), max_stops=5)
result = orbound.solve(problem, time_limit=60)

for plan in result.solutions:
    length, walk = plan.objectives
    print(f"walk {walk:5.1f}: drive {length:5.1f}, and at least {result.lower.at(walk):5.1f}")
orbound.plot(problem, result).savefig("front.png")
