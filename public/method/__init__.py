"""The model in words, with the parameters in force and the quarterly disclosures."""
