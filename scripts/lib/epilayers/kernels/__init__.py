"""What compiled code shares: decorators, random numbers, queues and vectors."""
