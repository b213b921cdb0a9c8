"""Column generation for OR-Tools, with one objective or two."""

import lazy_loader

# Numba and OR-Tools take most of a second to import, so each name in `__init__.pyi` is loaded when
# it is first used.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
