"""Roots-and-gain models in s and z, and the expressions that describe them."""
