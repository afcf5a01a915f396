"""What-if studies and calibration. They read what is in force and never change it."""
