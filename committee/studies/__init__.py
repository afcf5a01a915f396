"""The pages of what-if studies and calibration, and the way from a study to a proposal."""
