"""The method `t-info`: an evacuation tree with metered ramps (So 2010)."""
