"""When the USD/KZT fixings are calculated, which deals the Committee has excluded, and staff's pages."""
