"""Gear pairs and friction wheels."""
