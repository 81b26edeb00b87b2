"""The proofs of a kit: it holds together, runs freely, has one freedom, and can be put together."""
