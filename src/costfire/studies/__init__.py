"""Studies: every graph, trial, cost, budget and policy, played, stored and summed up."""
