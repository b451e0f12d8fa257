"""The general event loop, which runs any model on explicit people."""
