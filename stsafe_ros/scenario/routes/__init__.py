"""Read a route from a table, a YAML file or a bag, as other tools write them."""
