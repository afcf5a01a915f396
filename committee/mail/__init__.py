"""E-mail to the Committee, through an outbox that outlasts a failing mail server."""
