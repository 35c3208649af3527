"""What a bag holds for a robot: its survey, analysis and replay, and the bag of a simulation."""
