"""The paper's objective and algorithms as printed, for teaching and for checks."""
