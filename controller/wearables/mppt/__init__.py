"""Grosek's (2023) digital variant of the Modified Physical Performance Test."""
