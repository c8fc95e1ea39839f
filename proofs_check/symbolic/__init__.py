"""Proofs with K as a symbol: identities and signs, checked with SymPy."""
