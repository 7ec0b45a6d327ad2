"""The compiled annealers: `playout` for any game, `barrier` where the spread is plain."""
