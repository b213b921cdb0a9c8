"""The multi-vehicle covering tour problem (Sarpong, 2013, chapter 4)."""
