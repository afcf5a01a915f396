"""What holds the public pages together: the front page, search, downloads and the feed."""
