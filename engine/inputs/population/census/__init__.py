"""The population by download: census blocks in the United States, and GHS-POP elsewhere."""
