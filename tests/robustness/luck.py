"""The random choices that designs are drawn with."""


def chance(rng, share):
    return rng.random() < share


def pick(rng, *choices):
    return choices[rng.integers(len(choices))]


def between(rng, low, high):
    return float(f"{rng.uniform(low, high):.3g}")


def sometimes(rng, share, **keys):
    return keys if chance(rng, share) else {}
