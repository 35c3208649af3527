"""Several runs side by side: `stsafe compare`."""
