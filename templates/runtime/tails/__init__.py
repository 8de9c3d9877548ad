"""Counting with tails: a table for the small sizes, and an integral for the others."""
