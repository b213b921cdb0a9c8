"""Good plans early: ruin and recreate, for routes that together cover every item."""
