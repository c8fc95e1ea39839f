"""The paper's claims. Evidence is gathered here and decided in `proofs_check`."""
