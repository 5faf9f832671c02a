"""The `eventsourcing` application that saves events and folds aggregates."""
