"""The goals of Nav2's actions, carried out by an `external` mission. Nothing here needs ROS."""
