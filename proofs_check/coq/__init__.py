"""The theorems for every K and every run, checked by Coq's kernel. `Statements.v` says what they are."""
