"""From a probability for each second to a state that does not flicker."""

from collections.abc import Sequence
from dataclasses import dataclass

# After this long without an answer the held state is forgotten, and a risky one warns anew.
_FORGET_S = 30


@dataclass(frozen=True)
class Rule:
    """A state takes over once it has led the held one by ``margin`` for some seconds in a row.

    With ``gated``, leaving the baseline state also needs a change of heart rate that is unusual for this driver.
    """

    margin: float = 0.2
    enter_s: int = 3
    leave_s: int = 5
    gated: bool = False


def rule_of(recipe: str) -> Rule:
    return Rule(margin=0.1, enter_s=1, leave_s=8, gated=True) if recipe == "live-fast" else Rule()


@dataclass
class Hysteresis:
    """``held`` is a place among the model's states, and ``rest`` that of the baseline state."""

    rest: int
    held: int
    led_s: int = 0
    answered_s: int = 0

    def step(self, t_s: int, probabilities: Sequence[float], rule: Rule, unusual: bool) -> bool:
        """Take one second's answer, and say whether it raises an alarm: a change to a riskier state."""
        if t_s - self.answered_s > _FORGET_S:
            self.held = self.rest
        if t_s - self.answered_s > 1:
            self.led_s = 0
        self.answered_s = t_s
        held, rest = self.held, self.rest
        best = max(range(len(probabilities)), key=probabilities.__getitem__)
        leads = probabilities[best] - probabilities[held] >= rule.margin
        self.led_s = self.led_s + 1 if leads and (unusual or held != rest or not rule.gated) else 0
        # States are ordered, and in a scheme such as `alertness` risk lies on both sides of the baseline.
        riskier = abs(best - rest) > abs(held - rest) or (best - rest) * (held - rest) < 0
        if self.led_s < (rule.enter_s if held == rest else rule.leave_s):
            return False
        self.held, self.led_s = best, 0
        return riskier
