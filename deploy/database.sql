-- An ordinary role, and the database that it owns. Run it once with psql 15 or later, as a superuser,
-- with the role's password in KASERISK_DATABASE_PASSWORD.
\set ON_ERROR_STOP on
\getenv password KASERISK_DATABASE_PASSWORD
CREATE ROLE kaserisk LOGIN PASSWORD :'password';
CREATE DATABASE kaserisk OWNER kaserisk ENCODING 'UTF8' TEMPLATE template0;
REVOKE ALL ON DATABASE kaserisk FROM PUBLIC;
