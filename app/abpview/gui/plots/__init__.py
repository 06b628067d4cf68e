"""Drawing with QPainter: scales, ticks, and whole arrays as lines or dots."""
