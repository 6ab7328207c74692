"""The answer in words: a headline, then short labelled lines."""
