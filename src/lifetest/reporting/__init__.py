"""Documents and figures. Only this layer imports matplotlib."""
