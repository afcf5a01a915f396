"""The site that needs no sign-in: pages, downloads, the feed, and the API's routes under `public/`."""
