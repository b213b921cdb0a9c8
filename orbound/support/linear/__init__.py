"""Linear models as OR-Tools states them, in an `MPModelProto`."""
