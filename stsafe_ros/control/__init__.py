"""The controller's part: the laws, the speed governor and the guard."""
