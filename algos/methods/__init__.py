"""The methods. Each has one module, which holds its code and its description, `METHOD`."""
