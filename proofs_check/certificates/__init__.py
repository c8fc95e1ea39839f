"""The checker of certificates: standard library only, in integers and fractions."""
