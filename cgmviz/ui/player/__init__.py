"""The player on a page of the app, playing while its panels are solved in the background."""

from cgmviz.ui.player.component import play_live

__all__ = ["play_live"]
