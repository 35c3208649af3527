"""Rosbags: reading and writing them, and their analysis and replay."""
