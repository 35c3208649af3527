"""From the messages of a bag to a trace: analysis and replay."""
