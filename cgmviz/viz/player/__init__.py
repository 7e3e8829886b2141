"""A scene for the browser's player, whose own code is in assets/player."""
