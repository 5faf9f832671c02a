"""The security master: who a security is on a day, whatever index holds it."""
