"""Calculations with their stored inputs and results, so that each can be replayed and explained."""
