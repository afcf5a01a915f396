"""The API's OpenAPI schema, and the page that browses it."""
