"""Eccentrics, cams and copiers: each is the envelope of a follower under a relative motion."""
