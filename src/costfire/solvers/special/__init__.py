"""The paper's special cases. Each recognises its shape, or raises `NotApplicable`."""
