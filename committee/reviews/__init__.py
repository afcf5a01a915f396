"""The quarterly review as the Committee meets it: started, calculated, drafted, and set beside the last."""
