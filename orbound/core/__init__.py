"""The vocabulary that masters, pricers, searches and problems share."""
