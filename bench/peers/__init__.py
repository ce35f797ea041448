"""simsketch against its peers, side by side. `scripts/bench --suite peers` runs it."""
