"""Ruin and recreate: for plans that PyVRP cannot express, and for pricing pickups."""
