"""The market's facts, arranged for looking up, apart from any index."""
