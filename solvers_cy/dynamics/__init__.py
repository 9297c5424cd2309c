"""Integrators of differential equations, and objectives that depend on their solutions."""
