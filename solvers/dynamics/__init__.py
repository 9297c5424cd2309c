"""Initial value problems, and objectives that depend on their solutions."""
