"""Sensors beyond the main lidar: further scans, clouds, rangers, bumpers and cliff sensors."""
