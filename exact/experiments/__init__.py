"""The numerical study of the paper's appendix, with certified solves."""
