"""The limit ODE of the papers' disease, which counts a group's cases in each phase."""
