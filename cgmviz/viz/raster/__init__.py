"""A scene drawn with Pillow, without a browser: one picture, a GIF or a video."""
