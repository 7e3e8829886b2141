"""Pictures, videos and figures for print, drawn with Matplotlib and without a browser."""
