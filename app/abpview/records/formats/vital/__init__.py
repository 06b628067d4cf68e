"""Vital Recorder files: one gzip stream of packets, which is decoded once and then read from the cache.

The `vitaldb` package holds a whole file in memory, joins tracks of one name, and stops in silence at a large
packet, so packets are parsed here. The tests hold this reader to that package.
"""
