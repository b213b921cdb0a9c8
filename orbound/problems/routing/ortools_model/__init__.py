"""An OR-Tools `RoutingModel`: what is read of it, what is refused, and what is left unread."""
