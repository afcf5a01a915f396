"""The second person: a change that waits until someone other than its maker approves it."""
