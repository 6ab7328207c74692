"""The processes that scripts/benchmark_peers.py starts. Each run prints its figures as one line of JSON."""
