"""What the nodes are made of: executor, topics, parameters, frames and launch descriptions."""
