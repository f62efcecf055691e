"""How far raters agree, and where they do not. Needs only NumPy, and every result can be written as JSON."""

from analysis.agreement.consensus import Majority, Span, Tie, disagreements, majority
from analysis.agreement.report import RatedDrive, agreement, pooled_agreement

__all__ = ["Majority", "RatedDrive", "Span", "Tie", "agreement", "disagreements", "majority", "pooled_agreement"]
