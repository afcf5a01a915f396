"""The two committees, their voting rules, and who sits on them when."""
