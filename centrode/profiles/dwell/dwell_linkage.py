"""The former place of the kind, until the entry point names the new one."""

from centrode.synthesis.dwell.dwell_linkage import DwellLinkage

__all__ = ["DwellLinkage"]
