"""Shows that a check fires. `test_firing.py` looks for a call of `fires` with each code."""


def fires(mechanism, code, status=None):
    """The first check of that code that warns or fails, of a mechanism or an analysis. There must be one."""
    found = [check for check in mechanism.checks if check.code == code and check.status != "pass"]
    found = [check for check in found if status in (None, check.status)]
    assert found, f"{code} does not {status or 'fire'}: {[(c.code, c.status) for c in mechanism.checks]}"
    return found[0]
