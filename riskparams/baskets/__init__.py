"""Repo baskets and the securities that they hold."""
